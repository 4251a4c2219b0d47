// Package gotest runs Go tests: it finds packages, keeps their test binaries,
// runs them as go test would, and caches what passed.
package gotest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/result"
)

// Engine holds the settings of one tier's Go tests. It loads packages, and starts
// any number of runs of them.
type Engine struct {
	Root, Cwd string
	// Env is the environment of the go command, and TestEnv what tests get on top.
	Env, TestEnv environ.Env
	// Self is an executable that calls KeepBinary when it is given handover.Command.
	Self  string
	Flags *goflags.Flags
	Cache *cache.Run
	Emit  result.Sink
	// IsOutput reports the files that plextest itself writes.
	IsOutput func(path string) bool
	// TestTimeout limits each top-level test. Zero is no limit.
	TestTimeout time.Duration
	// CacheResults lets a package's earlier pass stand for a run.
	CacheResults bool
	// ByPackage turns the reach model off, so that any edit to an import counts.
	ByPackage bool
	// IgnoredVariables are patterns for variables that no result depends on unless a test reads them.
	IgnoredVariables []string
	// Why says of each package that runs what has changed for it.
	Why bool
	// Rerun returns the command that runs one test, or a whole package for none.
	// A focus flag narrows that to some of its specs.
	Rerun func(p *Package, test string, focus ...string) string
}

// Package is a Go package to test, with or without tests of its own. It never
// changes once it is loaded.
type Package struct {
	// Suite is the import path, made unique if two modules share it.
	Suite           string
	ImportPath, Dir string
	// Tests are the top-level tests that -run and -skip select, in source order.
	Tests []string
	// Unreadable says why Tests may be incomplete.
	Unreadable string

	target *target
	node   *graph.Package
	// loadProblem is why the go command could not find it.
	loadProblem *result.Problem
	// ginkgo is set by ForRun, on its copy, if the tests link Ginkgo.
	ginkgo *ginkgoSuite
}

// HasTestFiles reports whether the package gets a test binary.
func (p *Package) HasTestFiles() bool { return p.node != nil && p.node.HasTestFiles() }

// RunsInTestMain reports whether the package has a TestMain and declares no test.
func (p *Package) RunsInTestMain() bool {
	return p.node != nil && p.node.Tests.HasTestMain && len(p.node.Tests.Names) == 0
}

// Loaded reports whether this is a package, and not a module that failed to load.
func (p *Package) Loaded() bool { return p.node != nil }

// Gone returns what stands for a package that a later Load did not find.
func (p *Package) Gone() *Package {
	gone := *p
	gone.loadProblem = &result.Problem{Stage: "build", Reason: "the package is no longer there, or its module cannot be loaded"}
	return &gone
}

// selects reports whether tests are all that the user's own flags would run.
func (p *Package) selects(tests []string) bool { return slices.Equal(tests, p.Tests) }

// testEnv returns the environment that go test would give the package's tests.
func (e *Engine) testEnv(p *Package) []string {
	env := slices.Concat(e.Env, e.TestEnv)
	path := filepath.Join(p.target.goEnv["GOROOT"], "bin")
	for _, pair := range slices.Backward(env) {
		if name, value, _ := strings.Cut(pair, "="); strings.EqualFold(name, "PATH") && (name == "PATH" || os.PathSeparator != '/') {
			path += string(os.PathListSeparator) + value
			break
		}
	}
	// A test that runs go has to be kept out of the workspace, as its package was.
	if p.target.GOWORK == "off" && p.target.OutsideWorkspace {
		env = append(env, "GOWORK=off")
	}
	return append(env, "PATH="+path, "PWD="+p.Dir)
}
