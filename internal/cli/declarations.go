package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
)

// placeRows gives each row that has no place, as a passing one has none, that of
// its Go test's declaration. Only reports ask, so no run pays otherwise.
func placeRows(root string, run *result.Run) {
	// A module that cannot be read has made the run red already.
	all, _ := modules.Find(root, os.Getenv("GOWORK"))
	slices.SortStableFunc(all, func(a, b *modules.Module) int { return len(b.Path) - len(a.Path) })
	for _, tier := range run.Tiers {
		for _, suite := range tier.Suites {
			var declared map[string]declaration
			if at := slices.IndexFunc(all, func(m *modules.Module) bool { return m.Path != "" && result.Within(suite.Name, m.Path) }); at >= 0 {
				declared = declarationsIn(filepath.Join(all[at].Dir, suite.Name[len(all[at].Path):]))
			}
			for _, test := range suite.Tests {
				if found := declared[test.Top()]; test.File == "" && found.file != "" {
					test.File, test.Line = repo.Rel(root, found.file), found.line
				}
			}
		}
	}
}

type declaration struct {
	file string
	line int
}

var testFunc = regexp.MustCompile(`^func ((?:Test|Example|Fuzz|Benchmark)[\pL\pN_]*)\(`)

// declarationsIn gives no place for a name that is declared twice, as under different build tags.
func declarationsIn(dir string) map[string]declaration {
	declared := map[string]declaration{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isTest, _ := filepath.Match("[^._]*_test.go", entry.Name()); !isTest {
			continue
		}
		file, number := filepath.Join(dir, entry.Name()), 0
		source, _ := os.ReadFile(file)
		for line := range bytes.Lines(source) {
			if number++; line[0] != 'f' {
				continue
			}
			if match := testFunc.FindSubmatch(line); match != nil {
				found := declaration{file, number}
				if _, twice := declared[string(match[1])]; twice {
					found = declaration{}
				}
				declared[string(match[1])] = found
			}
		}
	}
	return declared
}
