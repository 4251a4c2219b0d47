package scaffold

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/plextest/plextest/internal/repo/source"
)

// database is a kind of server that tests connect to.
type database struct {
	name    string
	sql     bool
	drivers source.Imports
	// mention matches a DSN, a driver's name in sql.Open, or a variable of this server's.
	mention *regexp.Regexp
	// fakes stand in for the server inside the test's process.
	fakes source.Imports
}

var (
	postgres = &database{
		name: "Postgres",
		sql:  true,
		drivers: source.Imports{
			"github.com/jackc/pgx/...", "github.com/lib/pq", "github.com/go-pg/pg/...", "gorm.io/driver/postgres",
			"github.com/uptrace/bun/driver/pgdriver",
		},
		mention: regexp.MustCompile(`"(postgres(ql)?://|(postgres|pgx)"|PGHOST"|\w*POSTGRES\w*")`),
		fakes:   source.Imports{"github.com/fergusstrange/embedded-postgres", "github.com/pashagolub/pgxmock/..."},
	}
	redis = &database{
		name: "Redis",
		drivers: source.Imports{
			"github.com/redis/go-redis/...", "github.com/go-redis/redis/...", "github.com/gomodule/redigo/...",
			"github.com/redis/rueidis",
		},
		mention: regexp.MustCompile(`"(redis://|\w*REDIS\w*")`),
		fakes:   source.Imports{"github.com/alicebob/miniredis/..."},
	}
	databases = []*database{
		postgres,
		redis,
		{
			name:    "MySQL",
			sql:     true,
			drivers: source.Imports{"github.com/go-sql-driver/mysql", "gorm.io/driver/mysql"},
			mention: regexp.MustCompile(`@tcp\(|"(mysql|\w*MYSQL\w*)"`),
		},
		{
			name:    "MongoDB",
			drivers: source.Imports{"go.mongodb.org/mongo-driver/..."},
			mention: regexp.MustCompile(`"(mongodb://|\w*MONGO\w*")`),
		},
	}

	// connects matches a call that opens a connection, also through a wrapper that takes a driver's name.
	connects = regexp.MustCompile(`(Open|Connect)\w*\("(pgx|postgres|mysql)",|` +
		`\b(sqlx?|gorm|pgx|pgxpool|pg|redis|rueidis|mongo)\.(Must)?(Open|Connect|Dial|New(Client|WithConfig)?\()`)
	// addressVariable matches the name of a variable that holds a server's address.
	addressVariable = regexp.MustCompile(`(?:Getenv|LookupEnv)\("(` +
		`\w*(?:DATABASE|DB|POSTGRES|PG|REDIS|MYSQL|MONGO)\w*_(?:URL|URI|ADDR|ADDRESS|CONN\w*)|\w*DSN)"`)
	inProcessSQL = regexp.MustCompile(`(?i)sqlite|sqlmock|duckdb`)
)

// connection is a database that a tier's tests expect to be running.
type connection struct {
	*database
	// dirs are the packages whose tests connect.
	dirs []string
	// variable is where they read the address, if that is known.
	variable string
}

// connections finds the tests that connect to a server which they do not start.
// A product's own use of a driver is no sign, since its tests may use a fake.
func (d *draft) connections(tags []string, inTier func(source.Use) bool) []connection {
	startsOwn := map[string]bool{}
	for _, use := range d.uses(tags, source.UsesDocker) {
		startsOwn[use.Dir] = true
	}
	var found []connection
	for _, db := range databases {
		if !slices.ContainsFunc(d.files, db.drivers.UsedBy) {
			continue
		}
		c := connection{database: db}
		for _, use := range d.uses(tags, db.usedBy) {
			if inTier(use) && !startsOwn[use.Dir] {
				c.dirs = append(c.dirs, use.Dir)
				c.variable = cmp.Or(c.variable, db.variableIn(use.File))
			}
		}
		if len(c.dirs) > 0 {
			found = append(found, c)
		}
	}
	return found
}

// usedBy reports whether a test or its helper connects to the server.
func (db *database) usedBy(file *source.File) bool {
	if !file.ServesTests() || db.fakes.UsedBy(file) {
		return false
	}
	text, _ := file.Text()
	if db.sql && inProcessSQL.MatchString(text) && !db.mention.MatchString(text) {
		return false
	}
	isAbout := func(db *database) bool { return db.drivers.UsedBy(file) || db.mention.MatchString(text) }
	if isAbout(db) && connects.MatchString(text) {
		return true
	}
	// A variable such as DATABASE_URL is taken for an SQL server that the file does not rule out.
	variable := db.variableIn(file)
	return variable != "" && (isAbout(db) || (db.sql && !slices.ContainsFunc(databases, isAbout)))
}

// variableIn returns the first address variable in a file that is not named after another kind of server.
func (db *database) variableIn(file *source.File) string {
	text, _ := file.Text()
	for _, match := range addressVariable.FindAllStringSubmatch(text, -1) {
		names := func(other *database) bool { return other.mention.MatchString(`"` + match[1] + `"`) }
		if names(db) || (db.sql && !slices.ContainsFunc(databases, names)) {
			return match[1]
		}
	}
	return ""
}
