package scaffold

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/shell"
)

// migrations is how the repository sets up its database.
type migrations struct {
	// command migrates the database that is named template. It is empty if none was found.
	command string
	inputs  []string
}

var (
	migrationsName = regexp.MustCompile(`(^|/)(migrations?|migrate|schema)(/|$)`)
	migratorName   = regexp.MustCompile(`^(db[-_]?)?migrat(e|or|ions?)$`)
)

// findMigrations prefers the repository's own program. variable is where such a program is likely to look.
func (d *draft) findMigrations(variable string) migrations {
	const dsn = "postgres:///template"
	var m migrations
	scripts := source.Where(d.files, func(file *source.File) bool {
		return strings.HasSuffix(file.Path, ".sql") && migrationsName.MatchString(file.Dir())
	})
	if len(scripts) > 0 {
		dir := scripts[0].Dir()
		m.inputs = []string{dir}
		pattern := "*.sql"
		if slices.ContainsFunc(scripts, func(file *source.File) bool { return strings.HasSuffix(file.Path, ".up.sql") }) {
			pattern = "*.up.sql"
		}
		m.command = "for f in " + shell.Join(dir) + "/" + pattern + `; do psql -q -v ON_ERROR_STOP=1 -f "$f" template; done`
		// Such a file also holds the way down, which psql would run too.
		if text, _ := scripts[0].Text(); strings.Contains(text, "+goose") {
			m.command = "goose -dir " + shell.Join(dir) + " postgres " + dsn + " up"
		} else if strings.Contains(text, "+migrate") || strings.Contains(text, "migrate:up") {
			m.command = ""
		}
	}
	for _, file := range source.Where(d.files, (*source.File).IsGo) {
		if header, _ := file.Header(); header.Name.Name == "main" && migratorName.MatchString(path.Base(file.Dir())) {
			program := "./" + file.Dir()
			m.command = "PGDATABASE=template " + variable + "=" + dsn + " go run " + shell.Join(program)
			m.inputs = append(m.inputs, program)
			break
		}
	}
	return m
}
