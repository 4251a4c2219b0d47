package locate

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
)

// functionsIn gives the line of each function in a file, as far as it can be parsed.
func functionsIn(path string) map[string]int {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
	debuglog.Dropped(err, "parsing a file for its test functions")
	if file == nil {
		return nil
	}
	lines := map[string]int{}
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok && function.Recv == nil {
			lines[function.Name.Name] = files.PositionFor(function.Pos(), false).Line
		}
	}
	return lines
}

// Rows gives each row that has no place, as a passing one has none, that of its Go test's declaration.
func Rows(root string, all []*modules.Module, run *result.Run) {
	for _, tier := range run.Tiers {
		for _, suite := range tier.Suites {
			dir := dirOf(all, suite.Name)
			if dir == "" || !slices.ContainsFunc(suite.Tests, func(row *result.Test) bool { return row.File == "" }) {
				continue
			}
			declared := declarationsIn(root, dir)
			for _, row := range suite.Tests {
				if row.File == "" {
					declared[row.Top()].Assign(row)
				}
			}
		}
	}
}

// dirOf returns the directory of an import path in the innermost module that can hold it.
func dirOf(all []*modules.Module, importPath string) (dir string) {
	longest := 0
	for _, module := range all {
		if len(module.Path) > longest && result.Within(importPath, module.Path) {
			longest = len(module.Path)
			dir = filepath.Join(module.Dir, importPath[longest:])
		}
	}
	return dir
}

// declarationsIn gives no place for a name that is declared twice, as under different build tags.
func declarationsIn(root, dir string) map[string]Place {
	declared := map[string]Place{}
	entries, err := os.ReadDir(dir)
	debuglog.Dropped(err, "listing a package's test files")
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, "_test.go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		path := filepath.Join(dir, name)
		for function, line := range functionsIn(path) {
			if _, twice := declared[function]; twice {
				declared[function] = Place{}
			} else {
				declared[function] = Place{repo.Rel(root, path), line}
			}
		}
	}
	return declared
}
