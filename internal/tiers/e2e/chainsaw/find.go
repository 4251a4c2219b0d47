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

// Suite is a directory that directly contains tests.
type Suite struct {
	// Dir is the directory's path from the repository's root, with slashes.
	Dir   string
	Tests []Test
}

// File returns the path of the test file, or else of the first step file.
func (s Suite) File() string { return s.Tests[0].File }

const defaultTestFile = "chainsaw-test"

// Configured returns the suites that a run selects: those in or below the directories of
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
		// Chainsaw enters every directory, whatever its name.
		dirs, err := repo.Search(context.Background(), c.Root, top, func(*repo.Directory) bool { return true })
		if err != nil {
			return nil, fmt.Errorf("cannot search for Chainsaw suites: %w", err)
		}
		for _, dir := range dirs {
			if suite := suiteIn(c, dir, settings.testFile, true); suite.Tests != nil && !seen[suite.Dir] {
				suites = append(suites, suite)
				seen[suite.Dir] = true
			}
		}
	}
	countEarlier(suites)
	return slices.DeleteFunc(suites, func(suite Suite) bool { return c.Exclude.Match(suite.Dir) }), nil
}

// countEarlier sets each test's earlier count, by visiting the suites in Chainsaw's order.
func countEarlier(suites []Suite) {
	count := 0
	byDir := func(a, b Suite) int { return cmp.Compare(a.Dir, b.Dir) }
	for _, suite := range slices.SortedFunc(slices.Values(suites), byDir) {
		earlier := count
		for i := range suite.Tests {
			suite.Tests[i].earlier = earlier
			count += suite.Tests[i].documents
		}
	}
}

// InRepository returns the suites that git does not ignore, whether a run selects
// them or not. With an error from the config it still returns those that it can find.
func InRepository(ctx context.Context, c *config.Config) ([]Suite, error) {
	top, configErr := c.E2EDir()
	testFile := defaultTestFile
	if settings, err := LoadSettings(c); err == nil {
		testFile = settings.testFile
	} else if top != "" {
		configErr = err
	}
	dirs, err := repo.Search(ctx, c.Root, c.Root, func(f *repo.Directory) bool {
		return repo.OwnSource(f) || (!f.Ignored() && (repo.Contains(top, f.Dir) || repo.Contains(f.Dir, top)))
	})
	var suites []Suite
	for _, dir := range dirs {
		// Outside e2e.dir, a file such as 01-x.yaml is no sign of a suite.
		suite := suiteIn(c, dir, testFile, repo.Contains(top, dir.Dir))
		if suite.Tests != nil && !dir.Ignores(path.Base(suite.File())) {
			suites = append(suites, suite)
		}
	}
	return suites, cmp.Or(configErr, err)
}

// suiteIn looks where Chainsaw does: in the test file, or else at the step files.
func suiteIn(c *config.Config, dir *repo.Directory, testFile string, stepFiles bool) Suite {
	suite := Suite{Dir: repo.Rel(c.Root, dir.Dir)}
	names := []string{testFile}
	if path.Ext(testFile) == "" {
		names = []string{testFile + ".yaml", testFile + ".yml"}
	}
	if i := slices.IndexFunc(names, dir.Has); i >= 0 {
		file := path.Join(suite.Dir, names[i])
		if data, err := os.ReadFile(c.Abs(file)); err != nil {
			suite.Tests = []Test{unreadable(file, err)}
		} else {
			suite.Tests = parseTests(file, data)
		}
	} else if stepFiles {
		suite.Tests = testOfStepFiles(suite.Dir, names[0], dir.Files)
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
	test := Test{
		Dir:       dir,
		Name:      strings.ToLower(strings.ReplaceAll(path.Base(dir), "_", "-")),
		Line:      1,
		fileName:  testFile,
		documents: 1,
	}
	for _, number := range slices.Sorted(maps.Keys(fileOfStep)) {
		test.steps = append(test.steps, step{name: "step-" + number, file: fileOfStep[number], line: 1})
	}
	test.File = test.steps[0].file
	return []Test{test}
}
