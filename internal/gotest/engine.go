// Package gotest runs Go tests: it finds packages, keeps their test binaries,
// runs them as go test would, and caches what passed.
package gotest

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/result"
)

// Engine runs one tier's Go tests: Load, Prepare, any number of Runs, and Close.
type Engine struct {
	Root, Cwd string
	// Env is the environment of the go command, and TestEnv what tests get on top.
	Env, TestEnv []string
	// Self is an executable that calls KeepBinary when it is given KeepCommand.
	Self     string
	Flags    *goflags.Flags
	Cache    *cache.Run
	Emit     result.Sink
	World    *inputs.World
	Coverage *CoverProfile
	// TestTimeout limits each top-level test. Zero is no limit.
	TestTimeout time.Duration
	// CacheResults lets a package's earlier pass stand for a run.
	CacheResults bool
	// Rerun returns the command that runs one test, or a whole package for none.
	Rerun func(p *Package, test string) string

	stopBuilding context.CancelFunc
	background   sync.WaitGroup
	// These remember the files and tests that failures have been looked up in.
	sourceLines, declarations sync.Map
	// outputKept counts the bytes of failed tests' output held in memory.
	outputKept atomic.Int64
}

// Package is a Go package to test, with or without tests of its own.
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
	// key names the binary in the cache. It is empty when none can be kept.
	key string
	// compiled says that the nodes have their build IDs.
	compiled bool

	ready chan struct{}
	// These are set when ready is closed.
	problem *result.Problem
	built   *built
	memo    *memo
}

// Ready is closed when the package can run, or is known not to.
func (p *Package) Ready() <-chan struct{} { return p.ready }

// HasTestFiles reports whether the package gets a test binary.
func (p *Package) HasTestFiles() bool {
	return p.self != nil && len(p.self.TestGoFiles)+len(p.self.XTestGoFiles) > 0
}

// Loaded reports whether this is a package, and not a module that failed to load.
func (p *Package) Loaded() bool { return p.self != nil }

// Cached reports whether an earlier pass stands for the package.
func (p *Package) Cached() bool { return p.memo != nil && p.memo.hit != nil }

// Close ends any building and writes the coverage profile.
func (e *Engine) Close() error {
	if e.stopBuilding != nil {
		e.stopBuilding()
	}
	e.background.Wait()
	return e.writeCoverProfile()
}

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
	if p.target.GOWORK == "off" && p.target.Outsider {
		env = append(env, "GOWORK=off")
	}
	return append(env, "PATH="+path, "PWD="+p.Dir)
}
