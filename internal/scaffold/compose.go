package scaffold

import (
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

var (
	composeName = regexp.MustCompile(`(^|[.-])(docker-)?compose([._-][\w.-]+)?\.ya?ml$`)
	forTests    = regexp.MustCompile(`(^|[/._-])(tests?|testing|integration|ci)([/._-]|$)`)
)

// composeFiles returns the compose files that have services, the nearest to the root first.
func (d *draft) composeFiles() []*source.File {
	files := source.Where(d.files, func(file *source.File) bool {
		if !composeName.MatchString(file.Name()) || strings.Contains(file.Name(), "override") || strings.HasPrefix(file.Path, ".devcontainer/") {
			return false
		}
		documents, _ := file.YAML()
		return len(documents) > 0 && source.Value(documents[0], "services") != nil
	})
	slices.SortStableFunc(files, func(a, b *source.File) int { return strings.Count(a.Path, "/") - strings.Count(b.Path, "/") })
	return files
}

// compose starts a file only if it alone is named for tests, and they do not start it themselves.
// Any other may be the developer's own stack, or production's.
func (d *draft) compose(tests goTests) {
	files := source.Where(d.composeFiles(), func(file *source.File) bool { return !within(file.Dir(), tests.e2eFolders) })
	if len(files) == 0 {
		return
	}
	named := source.Where(files, func(file *source.File) bool { return forTests.MatchString(file.Path) })
	if len(named) == 1 && !slices.ContainsFunc(d.files, func(file *source.File) bool {
		if !file.ServesTests() {
			return false
		}
		text, _ := file.Text()
		return strings.Contains(text, named[0].Name()+`"`) || strings.Contains(text, `"compose"`) || strings.Contains(text, `"docker-compose"`)
	}) {
		d.line("  # Started before the tests, and taken down after them.")
		d.line("  compose: {file: %s}", quote(named[0].Path))
		return
	}
	d.line("  # If the tests expect the services in this file to be up:")
	d.line("  # compose: {file: %s}", quote(append(named, files...)[0].Path))
}
