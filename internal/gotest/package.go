package gotest

import (
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/result"
)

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
	// parent and effects are computed when they are first asked for.
	parent  func() string
	effects func() reach.Effects
}

// Loaded reports whether this is a package, and not a module that failed to load.
func (p *Package) Loaded() bool { return p.node != nil }

// HasTestFiles reports whether the package gets a test binary.
func (p *Package) HasTestFiles() bool { return p.Loaded() && p.node.HasTestFiles() }

// RunsInTestMain reports whether the package has a TestMain and declares no test.
func (p *Package) RunsInTestMain() bool {
	return p.Loaded() && p.node.Tests.HasTestMain && len(p.node.Tests.Names) == 0
}

// FilteredOut returns the top-level tests that -run and -skip leave out.
func (p *Package) FilteredOut() (names []string) {
	if !p.Loaded() {
		return nil
	}
	// Tests is in the same order.
	rest := p.Tests
	for _, name := range p.node.Tests.Names {
		if len(rest) > 0 && rest[0] == name {
			rest = rest[1:]
		} else {
			names = append(names, name)
		}
	}
	return names
}

// Parent returns the Go test that runs the package's Ginkgo suite, if the source shows which it is.
func (p *Package) Parent() string {
	if !p.Loaded() {
		return ""
	}
	return p.parent()
}

// Gone returns a copy that fails to build, for a package that a later Load did not find.
func (p *Package) Gone() *Package {
	gone := *p
	gone.loadProblem = &result.Problem{
		Stage:  "build",
		Reason: "the package is no longer there, or its module cannot be loaded",
	}
	return &gone
}

func (p *Package) id() passcache.ID {
	return passcache.ID{Suite: p.Suite, Tags: p.target.options.Flags.Get("tags")}
}

func (p *Package) testFiles() []string { return p.node.Paths(p.node.TestGoFiles, p.node.XTestGoFiles) }

// testEnv returns the environment that go test would give the package's tests.
func (p *Package) testEnv() environ.Env {
	t := p.target
	env := t.options.Env.With(t.options.TestEnv...)
	path := filepath.Join(t.goEnv["GOROOT"], "bin")
	if rest, set := env.Lookup("PATH"); set {
		path += string(os.PathListSeparator) + rest
	}
	// A test that runs go has to be kept out of the workspace, as its package was.
	if t.module.GOWORK == "off" && t.module.OutsideWorkspace {
		env = env.With("GOWORK=off")
	}
	return env.With("PATH="+path, "PWD="+p.Dir)
}

// codeParts returns what the package's tests reach in each file and package, as one model sees it.
func (p *Package) codeParts(model *reach.Model) passcache.Parts {
	named := passcache.Parts{}
	for name, part := range model.Parts(p.node) {
		if filepath.IsAbs(name) {
			named[p.target.options.relative(name)] = part
		} else {
			named["the package "+name] = part
		}
	}
	return named
}
