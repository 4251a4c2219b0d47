package gotest

import (
	"sync"

	"github.com/plextest/plextest/internal/gotest/build"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/result"
)

// state is how far a package has come. It moves from one of the first two to one of the last three.
type state int

const (
	// needsBuild has no cached pass.
	needsBuild state = iota
	// needsCheck has a pass, but its imports are not yet known to compile.
	needsCheck
	// cached is replayed from its pass.
	cached
	// built has a test binary, or has no test files and passed vet.
	built
	// broken has a problem in place of tests.
	broken
)

// packageRun is what a run knows of a package. Its group's goroutine owns the
// fields above mu until ready is closed, and nothing changes them afterwards.
type packageRun struct {
	pkg       *Package
	selection Selection
	// group is nil for a package that could not be loaded.
	group *group
	// ginkgo returns nil unless the tests link Ginkgo.
	ginkgo func() *ginkgo.Suite

	state state
	ready chan struct{}
	// uncacheable says why neither a binary nor a pass can be cached. Otherwise binaryKey and entry are set.
	uncacheable string
	binaryKey   string
	entry       *passcache.Package
	// cachesPass says that a pass is looked up and stored.
	cachesPass bool
	hit        *passcache.Hit
	// why says what makes it run, under --why.
	why     string
	binary  *build.Binary
	problem *result.Problem
	// profile is the coverage, all zeros, of a package without test files.
	profile string

	mu      sync.Mutex
	history history
	// placed is the path by which the binary is started, once one has been.
	placed string
}

func newPackageRun(s Selection) *packageRun {
	return &packageRun{
		pkg:       s.Package,
		selection: s,
		ginkgo:    sync.OnceValue(s.Package.newGinkgoSuite),
		ready:     make(chan struct{}),
	}
}

// settle gives a package its final state, and lets its jobs start.
func (p *packageRun) settle(final state) {
	p.state = final
	close(p.ready)
}

// inState returns the group's packages that are in a state.
func (g *group) inState(s state) (packages []*packageRun) {
	for _, p := range g.packages {
		if p.state == s {
			packages = append(packages, p)
		}
	}
	return packages
}
