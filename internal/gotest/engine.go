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
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/result"
)

// Engine holds the settings of one tier's Go tests. It loads packages, and starts
// any number of runs of them.
type Engine struct {
	Root, Cwd string
	// Env is the environment of the go command, and TestEnv what tests get on top.
	Env, TestEnv []string
	// Self is an executable that calls KeepBinary when it is given KeepCommand.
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
	// Rerun returns the command that runs one test, or a whole package for none.
	Rerun func(p *Package, test string) string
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
	// self is the package, and main the one that the go command generates to test it.
	self, main *node
	index      testIndex
	// loadProblem is why the go command could not find it.
	loadProblem *result.Problem
}

// HasTestFiles reports whether the package gets a test binary.
func (p *Package) HasTestFiles() bool {
	return p.self != nil && len(p.self.TestGoFiles)+len(p.self.XTestGoFiles) > 0
}

// Loaded reports whether this is a package, and not a module that failed to load.
func (p *Package) Loaded() bool { return p.self != nil }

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
