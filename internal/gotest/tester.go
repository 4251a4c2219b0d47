package gotest

import (
	"slices"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Options are the settings of one tier's Go tests.
type Options struct {
	Root, Cwd string
	// Self is an executable that calls handover.Main when it is given handover.Command.
	Self string
	// Env is the environment of the go command and the tests.
	Env environ.Env
	// BuildEnv is the part of Env that the config sets. It is part of every key.
	BuildEnv environ.Env
	// TestEnv is what the tests get on top, and is part of a pass's key. Values that are
	// known only once a resource has started belong in runner.Attempt.Env instead.
	TestEnv environ.Env
	Flags   *goflags.Flags
	// Go runs the go command. Nil is the one on PATH.
	Go    gocmd.Runner
	Cache *cache.Run
	// Coverage collects the run's profiles. It may be nil without -coverprofile.
	Coverage *coverage.Collector
	// Meter is set under --cover, and gets every profile and the coverage of the programs that the tests start.
	Meter *coverage.Meter
	Emit  result.Sink
	// IsOutput reports the files that plextest itself writes.
	IsOutput func(path string) bool
	// Isolation, if set, keeps the tests off the network. The go command stays on it.
	Isolation *proc.Isolation
	// TestTimeout limits each top-level test. Zero is no limit.
	TestTimeout time.Duration
	// CacheResults looks passes up and stores them. It has to be off if the jobs
	// may run less than their Selection says, as with Job.Only or Job.FromCase.
	CacheResults bool
	// ByPackage turns the reach model off, so that any edit to an import counts.
	ByPackage bool
	// Why says of each package that runs what has changed for it.
	Why bool
	// IgnoredVariables are patterns for variables that no pass depends on unless a test reads them.
	IgnoredVariables []string
	// DeclaredInputs is cache.inputs: the paths and globs that tests read unseen, by package pattern.
	DeclaredInputs map[string][]string
	// Rerun returns the command that runs one test, or the whole package if test is empty.
	// A focus flag narrows that to some of its specs.
	Rerun func(p *Package, test string, focus ...string) *result.Rerun
}

// Tester loads one tier's packages, and starts any number of runs of them. It never changes.
type Tester struct {
	options *Options
}

// New returns a Tester.
func New(o Options) *Tester {
	if o.Go == nil {
		o.Go = gocmd.OnPath{}
	}
	return &Tester{options: &o}
}

// JustEdited reports whether a file of the package is newer than its last pass.
func (t *Tester) JustEdited(p *Package) bool { return justEdited(t.options.Cache, p) }

func justEdited(local *cache.Run, p *Package) bool {
	if !p.Loaded() {
		return false
	}
	passed, found := passcache.LastPassed(local, p.id())
	isNewer := func(path string) bool { return p.target.source.files.File(path).Changed > passed.UnixNano() }
	return found && slices.ContainsFunc(p.node.Paths(p.node.GoFiles, p.node.TestGoFiles, p.node.XTestGoFiles), isNewer)
}

// relative returns a path as the reports give it.
func (o *Options) relative(path string) string { return locate.Relative(o.Root, path) }
