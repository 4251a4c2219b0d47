// Package chainsaw finds Chainsaw tests, runs each in a process of its own and
// reads its report.
package chainsaw

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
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

// File returns the path of the test file, or else of the first step file.
func (s Suite) File() string { return s.Tests[0].File }

const defaultTestFile = "chainsaw-test"

// Configured returns the suites that a run takes: those in or below the folders of
// e2e.suites, or else those that chainsaw-config.yaml lists, or else e2e.dir.
func Configured(c *config.Config) ([]Suite, error) {
	tops, err := c.E2ESuiteDirs()
	if len(tops) == 0 {
		return nil, err
	}
	settings, err := LoadSettings(c)
	if err != nil {
		return nil, err
	}
	if len(settings.listed) > 0 {
		tops = nil
	}
	for _, dir := range settings.listed {
		tops = append(tops, c.Abs(dir))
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
			if suite := suiteIn(c, folder, settings.testFile, true); suite.Tests != nil && !seen[suite.Dir] {
				suites, seen[suite.Dir] = append(suites, suite), true
			}
		}
	}
	countEarlier(suites)
	return suites, nil
}

// countEarlier goes through the suites in Chainsaw's order.
func countEarlier(suites []Suite) {
	count := 0
	for _, suite := range slices.SortedFunc(slices.Values(suites), func(a, b Suite) int { return cmp.Compare(a.Dir, b.Dir) }) {
		earlier := count
		for i := range suite.Tests {
			suite.Tests[i].earlier = earlier
			count += suite.Tests[i].documents
		}
	}
}

// InRepository returns the suites that git does not ignore, whether a run takes
// them or not. With an error from the config it still returns those that it can find.
func InRepository(ctx context.Context, c *config.Config) ([]Suite, error) {
	top, configErr := c.E2EDir()
	testFile := defaultTestFile
	if settings, err := LoadSettings(c); err == nil {
		testFile = settings.testFile
	} else if top != "" {
		configErr = err
	}
	folders, err := repo.Search(ctx, c.Root, c.Root, func(f *repo.Folder) bool {
		return repo.OwnSource(f) || !f.Ignored() && (repo.Contains(top, f.Dir) || repo.Contains(f.Dir, top))
	})
	var suites []Suite
	for _, folder := range folders {
		// Outside e2e.dir, a file such as 01-x.yaml is no sign of a suite.
		suite := suiteIn(c, folder, testFile, repo.Contains(top, folder.Dir))
		if suite.Tests != nil && !folder.Ignores(path.Base(suite.File())) {
			suites = append(suites, suite)
		}
	}
	return suites, cmp.Or(configErr, err)
}

// suiteIn looks where Chainsaw does: in the test file, or else at the step files.
func suiteIn(c *config.Config, folder *repo.Folder, testFile string, stepFiles bool) Suite {
	suite := Suite{Dir: repo.Rel(c.Root, folder.Dir)}
	names := []string{testFile}
	if path.Ext(testFile) == "" {
		names = []string{testFile + ".yaml", testFile + ".yml"}
	}
	if i := slices.IndexFunc(names, folder.Has); i >= 0 {
		file := path.Join(suite.Dir, names[i])
		if data, err := os.ReadFile(c.Abs(file)); err != nil {
			suite.Tests = []Test{unreadable(file, err)}
		} else {
			suite.Tests = parseTests(file, data)
		}
	} else if stepFiles {
		suite.Tests = testOfStepFiles(suite.Dir, names[0], folder.Files)
	}
	return suite
}

var stepFileName = regexp.MustCompile(`^(\d+)-.*\.ya?ml$`)

func testOfStepFiles(dir, testFile string, files []fs.DirEntry) []Test {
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
	test := Test{Dir: dir, Name: strings.ToLower(strings.ReplaceAll(path.Base(dir), "_", "-")), Line: 1, fileName: testFile, documents: 1}
	for _, number := range slices.Sorted(maps.Keys(fileOfStep)) {
		test.steps = append(test.steps, step{name: "step-" + number, file: fileOfStep[number], line: 1})
	}
	test.File = test.steps[0].file
	return []Test{test}
}
