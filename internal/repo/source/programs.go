package source

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// Program is a main package, as a directory in its module.
type Program struct{ Name, ModuleDir, Dir string }

var majorVersion = regexp.MustCompile(`/v\d+$`)

// Programs returns the main packages, those under cmd first. The script tests' helpers are left out.
func (l *Layout) Programs(files []*File) []Program {
	var commands, others []Program
	for _, file := range Where(files, (*File).IsGo) {
		header, _ := file.Header()
		if header.Name.Name != "main" || file.IsGoTest() || !header.Build.Allows(nil, nil) ||
			path.Base(file.Dir()) == "helpers" {
			continue
		}
		imported := l.ImportPath(file.Dir())
		found := Program{
			Name:      path.Base(majorVersion.ReplaceAllString(imported, "")),
			ModuleDir: l.ModuleDir(file.Dir()),
			Dir:       file.Dir(),
		}
		switch {
		case imported == "":
		case strings.Contains("/"+file.Path, "/cmd/"):
			commands = append(commands, found)
		default:
			others = append(others, found)
		}
	}
	return slices.Compact(append(commands, others...))
}
