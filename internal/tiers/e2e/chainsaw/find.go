// Package chainsaw finds Chainsaw tests, runs each in a process of its own and
// reads its report.
package chainsaw

import (
	"context"
	"fmt"
	"io/fs"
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
		// Chainsaw enters every folder, whatever its name.
		folders, err := repo.Search(context.Background(), c.Root, top, func(*repo.Folder) bool { return true })
		if err != nil {
			return nil, fmt.Errorf("cannot search for Chainsaw suites: %w", err)
		}
		for _, folder := range folders {
			rel := repo.Rel(c.Root, folder.Dir)
			if tests := testsIn(folder, rel, settings.testFile); len(tests) > 0 && !seen[rel] {
				suites, seen[rel] = append(suites, Suite{Dir: rel, Tests: tests}), true
			}
		}
	}
	return suites, nil
}

// testsIn looks where Chainsaw does: in the test file, or else at the step files.
func testsIn(folder *repo.Folder, rel, testFile string) []Test {
	names := []string{testFile}
	if path.Ext(testFile) == "" {
		names = []string{testFile + ".yaml", testFile + ".yml"}
	}
	for _, name := range names {
		if !folder.Has(name) {
			continue
		}
		file := path.Join(rel, name)
		data, err := os.ReadFile(filepath.Join(folder.Dir, name))
		if err != nil {
			return []Test{unreadable(file, err)}
		}
		return parseTests(file, data)
	}
	return testOfStepFiles(rel, folder.Files)
}

var stepFileName = regexp.MustCompile(`^(\d+)-.*\.ya?ml$`)

func testOfStepFiles(dir string, files []fs.DirEntry) []Test {
	fileOfStep := map[string]string{}
	for _, file := range files {
		name := file.Name()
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
