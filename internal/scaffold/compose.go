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
		if !composeName.MatchString(file.Name()) {
			return false
		}
		if strings.Contains(file.Name(), "override") || strings.HasPrefix(file.Path, ".devcontainer/") {
			return false
		}
		documents, _ := file.YAML()
		return len(documents) > 0 && source.Value(documents[0], "services") != nil
	})
	slices.SortStableFunc(files, func(a, b *source.File) int {
		return strings.Count(a.Path, "/") - strings.Count(b.Path, "/")
	})
	return files
}

// compose enables a compose file only if it is the only one named for tests, and the tests do not
// start it themselves. Any other file may be the developer's own stack, or production's.
func (d *draft) compose(tests goTests) (enabled bool) {
	outsideE2E := func(file *source.File) bool { return !within(file.Dir(), tests.e2eDirs) }
	files := source.Where(d.composeFiles(), outsideE2E)
	if len(files) == 0 {
		return false
	}
	named := source.Where(files, func(file *source.File) bool { return forTests.MatchString(file.Path) })
	if len(named) == 1 && !d.testsStartCompose(named[0]) {
		d.line("  # Started before the tests, and taken down after them.")
		d.line("  compose: {file: %s}", quote(named[0].Path))
		return true
	}
	d.line("  # If the tests expect the services in this file to be up:")
	d.line("  # compose: {file: %s}", quote(append(named, files...)[0].Path))
	return false
}

// testsStartCompose reports whether test code mentions the compose file or the compose command.
func (d *draft) testsStartCompose(composeFile *source.File) bool {
	return slices.ContainsFunc(d.files, func(file *source.File) bool {
		if !file.ServesTests() {
			return false
		}
		text, _ := file.Text()
		return strings.Contains(text, composeFile.Name()+`"`) ||
			strings.Contains(text, `"compose"`) ||
			strings.Contains(text, `"docker-compose"`)
	})
}
