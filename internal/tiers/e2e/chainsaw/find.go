// Package chainsaw finds Chainsaw tests, runs each in a process of its own and
// reads its report.
package chainsaw

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
)

// Suite is a folder that holds tests itself.
type Suite struct {
	// Dir is the folder's path from the repository's root, with slashes.
	Dir   string
	Tests []Test
}

// OnDisk returns every suite under e2e.dir, whatever e2e.suites lists.
func OnDisk(c *config.Config) ([]Suite, error) {
	dir, err := c.E2EDir()
	if dir == "" {
		return nil, err
	}
	return under(c, []string{dir})
}

// Configured returns the suites that a run takes: those in or below the folders
// of e2e.suites, or all on disk if it lists none.
func Configured(c *config.Config) ([]Suite, error) {
	if len(c.E2E.Suites) == 0 {
		return OnDisk(c)
	}
	dirs, err := c.E2ESuiteDirs()
	if err != nil {
		return nil, err
	}
	return under(c, dirs)
}

func under(c *config.Config, tops []string) ([]Suite, error) {
	settings, err := LoadSettings(c)
	if err != nil {
		return nil, err
	}
	var suites []Suite
	seen := map[string]bool{}
	for _, top := range tops {
		err := repo.Folders(top, func(dir string, files []string) {
			rel := repo.Rel(c.Root, dir)
			if seen[rel] {
				return
			}
			seen[rel] = true
			if tests := testsIn(dir, rel, files, settings.testFile); len(tests) > 0 {
				suites = append(suites, Suite{Dir: rel, Tests: tests})
			}
		})
		if err != nil {
			return nil, fmt.Errorf("cannot search for Chainsaw suites: %w", err)
		}
	}
	return suites, nil
}

// testsIn looks where Chainsaw does: in the test file, or else at the step files.
func testsIn(dir, rel string, files []string, testFile string) []Test {
	names := []string{testFile}
	if path.Ext(testFile) == "" {
		names = []string{testFile + ".yaml", testFile + ".yml"}
	}
	for _, name := range names {
		if !slices.Contains(files, name) {
			continue
		}
		file := path.Join(rel, name)
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return []Test{unreadable(file, err)}
		}
		return parseTests(file, data)
	}
	return testOfStepFiles(rel, files)
}

var stepFileName = regexp.MustCompile(`^(\d+)-.*\.ya?ml$`)

func testOfStepFiles(dir string, files []string) []Test {
	fileOfStep := map[string]string{}
	for _, name := range files {
		match := stepFileName.FindStringSubmatch(name)
		// The assertion is the likeliest part of a step to fail.
		if match != nil && (fileOfStep[match[1]] == "" || strings.HasPrefix(name, match[1]+"-assert.")) {
			fileOfStep[match[1]] = path.Join(dir, name)
		}
	}
	if len(fileOfStep) == 0 {
		return nil
	}
	test := Test{Dir: dir, Name: strings.ToLower(strings.ReplaceAll(path.Base(dir), "_", "-")), Line: 1}
	for _, number := range slices.Sorted(maps.Keys(fileOfStep)) {
		test.steps = append(test.steps, step{name: "step-" + number, file: fileOfStep[number], line: 1})
	}
	test.File = test.steps[0].file
	return []Test{test}
}
