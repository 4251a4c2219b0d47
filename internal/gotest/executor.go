package gotest

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/runner"
)

// Selection is the part of one package that a run will ask for.
type Selection struct {
	Package *Package
	// Tests are the top-level tests, over all of the package's jobs.
	Tests []string
	// Cases is a shard's part of the cases of the package's Parent.
	Cases []runner.Subset
	// Split says that the tests may be spread over processes, which can hide
	// what one test does to another.
	Split          bool
	FailedLastTime bool
	// Estimate is how long the tests are likely to take.
	Estimate time.Duration
}

// StorePolicy says when a package's pass enters the cache.
type StorePolicy int

// The policies.
const (
	// StoreWhenDone stores a pass as soon as its package has ended.
	StoreWhenDone StorePolicy = iota
	// StoreOnCommit waits for Executor.Commit, since the tier can still turn red at its teardown.
	StoreOnCommit
	// StoreNever only looks passes up.
	StoreNever
)

// StartOptions are the settings of one run.
type StartOptions struct {
	// InOrder says that the packages will run in the order given, and so are built in it.
	InOrder bool
	// Timeline asks for an event for each step of the build, which takes a little time.
	Timeline bool
	// Shared, if set, is where other machines' passes are.
	Shared *shared.Store
	// Resources holds the fingerprints of what the tier starts, by the names that --why gives
	// them. They have to cover whatever reaches the tests through runner.Attempt.Env.
	Resources map[string]digest.Digest
	// NoCache runs every test, whatever Options.CacheResults says.
	NoCache bool
	// MaxAge makes an older pass a miss. Zero is no limit.
	MaxAge time.Duration
	Store  StorePolicy
}

// Executor is one run of some packages. It holds all that can change, so a later run starts afresh.
type Executor struct {
	options *Options
	start   StartOptions
	// ctx is that of the whole run, and preparing that of the builds, which Close cancels.
	ctx, preparing context.Context
	stopPreparing  context.CancelFunc

	packages map[string]*packageRun
	groups   []*group
	passes   *passcache.Cache
	locator  *locate.Locator
	// workDir returns the directory from which the binaries are started.
	workDir func() (string, error)

	buildStarted                 atomic.Bool
	lookingUp, building, storing sync.WaitGroup

	mu sync.Mutex
	// staged are the passes that wait for Commit.
	staged []stagedPass

	// declarations holds a declaration for each result.TestID that has failed.
	declarations sync.Map
	// outputKept counts the bytes of failed tests' output held in memory.
	outputKept atomic.Int64
}

// group is the selected packages of one target. Each group goes at its own pace.
type group struct {
	target   *target
	packages []*packageRun
	// lookedUp is closed when every package's hit is known.
	lookedUp chan struct{}
}

// Start begins the cache look-ups in the background. It builds nothing. The packages come
// from one Load, with no test or command run since. ctx has to last until Close and Commit.
func (t *Tester) Start(ctx context.Context, selected []Selection, start StartOptions) (*Executor, error) {
	o := t.options
	if flag := o.Flags.Profile(); flag != "" && len(selected) > 1 {
		return nil, fault.Usage("-%s works for one package, and %d are selected; name one", flag, len(selected))
	}
	if !o.Flags.On("exec") {
		if err := o.Cache.CheckExecutable(); err != nil {
			return nil, err
		}
	}
	x := &Executor{options: o, start: start, ctx: ctx, packages: map[string]*packageRun{}}
	x.preparing, x.stopPreparing = context.WithCancel(ctx)
	x.locator = &locate.Locator{Root: o.Root, DirOf: x.dirOf}
	x.workDir = sync.OnceValues(x.newWorkDir)
	x.passes = &passcache.Cache{Local: o.Cache, Shared: start.Shared, MaxAge: start.MaxAge}
	for _, s := range selected {
		x.add(s)
	}
	if len(x.groups) > 0 {
		x.passes.Inputs = x.groups[0].target.newChecker()
	}
	for _, g := range x.groups {
		x.lookingUp.Go(func() { x.lookUp(g) })
	}
	return x, nil
}

func (x *Executor) add(s Selection) {
	p := newPackageRun(s)
	x.packages[p.pkg.Suite] = p
	if p.pkg.loadProblem != nil {
		p.problem = p.pkg.loadProblem
		p.settle(broken)
		return
	}
	at := slices.IndexFunc(x.groups, func(g *group) bool { return g.target == p.pkg.target })
	if at < 0 {
		at = len(x.groups)
		x.groups = append(x.groups, &group{target: p.pkg.target, lookedUp: make(chan struct{})})
	}
	p.group = x.groups[at]
	p.group.packages = append(p.group.packages, p)
}

// dirOf returns the directory of an editable package in any of the run's targets.
func (x *Executor) dirOf(importPath string) string {
	for _, g := range x.groups {
		if n := g.target.graph.Lookup(importPath); n != nil && n.Editable {
			return n.Dir
		}
	}
	return ""
}

// Ready is closed when a suite can run, or is known not to.
func (x *Executor) Ready(suite string) <-chan struct{} { return x.packages[suite].ready }

// Cached waits for a suite's look-up, and reports whether it hit. Test replays the
// whole pass at each call, so such a suite has to run as one job.
func (x *Executor) Cached(suite string) bool {
	p := x.packages[suite]
	if p.group == nil {
		return false
	}
	<-p.group.lookedUp
	return p.hit != nil
}

// AllCached waits for the look-ups, and reports whether the run needs no test process. If
// every package with test files hit, it builds and waits for the rest of the answer: their
// imports have to compile, and the packages without test files have to pass vet.
func (x *Executor) AllCached() bool {
	x.lookingUp.Wait()
	for _, p := range x.packages {
		if p.pkg.loadProblem != nil || (p.pkg.HasTestFiles() && p.hit == nil) {
			return false
		}
	}
	x.Build()
	x.building.Wait()
	for _, p := range x.packages {
		if p.state == broken {
			return false
		}
	}
	return true
}

// Close ends any building, waits until the passes are stored, and writes the coverage profile.
func (x *Executor) Close() error {
	// The go command writes the times of its steps as it ends, which can be after the last test has.
	if x.start.Timeline && x.allReady() {
		x.building.Wait()
	}
	x.stopPreparing()
	x.lookingUp.Wait()
	x.building.Wait()
	x.storing.Wait()
	if x.start.Store == StoreWhenDone {
		x.passes.Share(x.ctx)
	}
	if !x.buildStarted.Load() {
		return nil
	}
	return x.writeCoverProfile()
}

func (x *Executor) allReady() bool {
	for _, p := range x.packages {
		if !runner.IsReady(p.ready) {
			return false
		}
	}
	return true
}

// inParallel calls step for each package, on every CPU.
func inParallel(packages []*packageRun, step func(*packageRun)) {
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	var steps sync.WaitGroup
	for _, p := range packages {
		turns <- struct{}{}
		steps.Go(func() {
			step(p)
			<-turns
		})
	}
	steps.Wait()
}
