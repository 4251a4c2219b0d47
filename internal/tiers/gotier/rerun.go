package gotier

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// rerun selects by top-level name, since a subtest's can differ between runs. focus holds Ginkgo flags.
func (t *Tests) rerun(pkg *gotest.Package, test string, focus ...string) *result.Rerun {
	rerun := t.req.Rerun(t.spec.Name, t.patternOf(pkg))
	rerun.GoFlags = t.flags.FromCommandLine("run", "bench", "coverprofile", "json")
	if strings.HasPrefix(test, "Benchmark") {
		rerun.GoFlags = append(rerun.GoFlags, "-run", "^$", "-bench", "^"+test+"$")
	} else if test != "" {
		rerun.Test = test
		rerun.Subtests = t.flags.SubtestPatterns(test)
	}
	rerun.BinaryArgs = t.flags.Custom
	if len(focus) > 0 {
		others, _ := ginkgo.Cut(t.flags.Custom, "focus")
		rerun.BinaryArgs = slices.Concat(focus, others)
	}
	return rerun
}

// patternOf names a package as the user would, from the working directory.
func (t *Tests) patternOf(pkg *gotest.Package) string {
	pattern := pkg.ImportPath
	dir, err := filepath.Rel(t.req.Host.Cwd, pkg.Dir)
	if err == nil && repo.Contains(t.req.Config.Root, pkg.Dir) {
		pattern = filepath.ToSlash(dir)
		if pattern != "." && !strings.HasPrefix(pattern, "..") {
			pattern = "./" + pattern
		}
	}
	if !pkg.Loaded() {
		pattern += "/..."
	}
	return pattern
}
