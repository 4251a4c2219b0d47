package gotest

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/result"
)

// Selection is the tests of one package that a run will ask for.
type Selection struct {
	*Package
	Selected []string
	// Split says that the tests may be spread over processes, which can hide
	// what one test does to another.
	Split          bool
	FailedLastTime bool
	// Estimate is how long the tests are likely to take.
	Estimate time.Duration
}

// Run is one run of some packages: Prepare, any number of Tests, and Close. It
// holds all that can change, so a later one starts afresh.
type Run struct {
	*Engine
	// Timeline asks for an event for each step of the build, which takes a little time.
	Timeline bool
	// InOrder says that the packages will run in the order given, and so are built in it.
	InOrder bool
	// Shared, if set, is where other machines' passes are.
	Shared *shared.Store

	started  time.Time
	inputs   *inputs.Checker
	coverage *CoverProfile
	packages map[string]*packageRun

	stopBuilding, share func()
	building, storing   sync.WaitGroup
	// These hold the files and tests that failures have been looked up in.
	sourceLines, functionLines, declarations sync.Map
	// outputKept counts the bytes of failed tests' output held in memory.
	outputKept atomic.Int64
}

// packageRun is what a run knows of a package.
type packageRun struct {
	Selection
	keys keys
	// untracked says why nothing of the package can be cached.
	untracked string

	ready chan struct{}
	// released says that it needs no building.
	released bool
	// why says what makes it run, under --why.
	why string
	// These are set when ready is closed.
	problem *result.Problem
	built   *built
	slot    *resultSlot
	// profile is the coverage, all zeros, of a package without test files.
	profile string
}

func (p *packageRun) cached() bool { return p.slot != nil && p.slot.hit != nil }

// NewRun starts a run, which adds its counts to coverage.
func (e *Engine) NewRun(coverage *CoverProfile) *Run {
	return &Run{Engine: e, started: time.Now(), coverage: coverage, packages: map[string]*packageRun{}, stopBuilding: func() {}, share: func() {}}
}

// Ready is closed when a suite can run, or is known not to.
func (e *Run) Ready(suite string) <-chan struct{} { return e.packages[suite].ready }

// Cached reports whether an earlier pass stands for a suite.
func (e *Run) Cached(suite string) bool { return e.packages[suite].cached() }

// Close ends any building, and writes the results and the coverage profile.
func (e *Run) Close() error {
	// The go command writes the times of its steps as it ends, which can be after the last test has.
	if e.Timeline && e.allReady() {
		e.building.Wait()
	}
	e.stopBuilding()
	e.building.Wait()
	e.storing.Wait()
	e.share()
	return e.writeCoverProfile()
}

// concurrentBuilds is small, since each go command fills every CPU by itself.
// The others cover its start and end, and get quick modules past a slow one.
const concurrentBuilds = 3

// Prepare starts making each package ready: from a cached result, from a kept
// binary, or by building. The packages come from one Load, with nothing run since.
// Each module goes at its own pace. Only if a package may be split does Prepare
// wait, until Cached can be asked.
func (e *Run) Prepare(ctx context.Context, selected []Selection) error {
	if flag := e.Flags.Profile(); flag != "" && len(selected) > 1 {
		return fault.Usage("-%s works for one package, and %d are selected; name one", flag, len(selected))
	}
	if !e.Flags.On("exec") {
		if err := e.Cache.CheckExecutable(); err != nil {
			return err
		}
	}
	var targets []*target
	byTarget := map[*target][]*packageRun{}
	for _, s := range selected {
		p := &packageRun{Selection: s, problem: s.loadProblem, ready: make(chan struct{})}
		if e.packages[p.Suite] = p; p.problem != nil {
			close(p.ready)
			continue
		}
		if byTarget[p.target] == nil {
			targets = append(targets, p.target)
		}
		byTarget[p.target] = append(byTarget[p.target], p)
	}
	if len(targets) > 0 {
		e.inputs = &inputs.Checker{Files: targets[0].source.files, IgnoredVariables: e.IgnoredVariables}
	}

	e.share = func() { e.putShared(ctx) }
	building, stop := context.WithCancel(ctx)
	e.stopBuilding = stop
	var lookUps sync.WaitGroup
	lookUps.Add(len(targets))
	turns := make(chan struct{}, concurrentBuilds)
	for _, t := range targets {
		e.building.Go(func() {
			unbuilt, unproved := e.lookUp(ctx, t, byTarget[t])
			lookUps.Done()
			turns <- struct{}{}
			defer func() { <-turns }()
			e.buildAll(building, t, unbuilt)
			e.buildAll(building, t, e.prove(building, t, unproved))
		})
	}
	if slices.ContainsFunc(selected, func(s Selection) bool { return s.Split }) {
		lookUps.Wait()
	}
	// Benchmarks must not share the machine with the linker.
	if e.Flags.On("bench") {
		e.building.Wait()
	}
	return ctx.Err()
}

// lookUp releases the packages that the cache can serve. It returns those to build,
// and those whose earlier pass stands if their imports still compile.
func (e *Run) lookUp(ctx context.Context, t *target, packages []*packageRun) (unbuilt, unproved []*packageRun) {
	e.assignKeys(t, packages)
	// Under -coverpkg all are built together or none is, so none can go early.
	together := e.Flags.On("coverpkg")
	release := func(p *packageRun) {
		if !p.released && (p.built != nil || p.cached() && len(e.unprovedImports(p)) == 0) {
			p.released = true
			close(p.ready)
		}
	}
	each := func(step func(*packageRun)) {
		var steps errgroup.Group
		steps.SetLimit(runtime.GOMAXPROCS(0))
		for _, p := range packages {
			steps.Go(func() error {
				if step(p); !together {
					release(p)
				}
				return nil
			})
		}
		_ = steps.Wait()
	}
	each(func(p *packageRun) { e.lookUpResult(ctx, p) })
	e.fetchShared(ctx, packages)
	each(func(p *packageRun) {
		if !p.cached() && p.untracked == "" && p.HasTestFiles() {
			p.built, _ = e.borrow(e.Cache.Entry(cache.Binaries, p.keys.local(p.keys.binary)))
		}
		e.sayWhy(p)
	})

	rebuildAll := together && slices.ContainsFunc(packages, func(p *packageRun) bool { return p.built == nil && !p.cached() })
	for _, p := range packages {
		if together && !rebuildAll {
			release(p)
		}
		switch {
		case p.released:
		case p.cached() && !rebuildAll:
			unproved = append(unproved, p)
		default:
			unbuilt = append(unbuilt, p)
		}
	}
	e.storing.Go(func() { e.foresee(ctx, packages) })
	return e.inBuildOrder(t, unbuilt), unproved
}

// prove releases the packages whose imports compile, and returns the rest: building
// them gives the very error that go test would.
func (e *Run) prove(ctx context.Context, t *target, packages []*packageRun) (doubtful []*packageRun) {
	var imports []reach.Compilation
	for _, p := range packages {
		imports = append(imports, e.unprovedImports(p)...)
	}
	e.compile(ctx, t, imports)
	for _, p := range packages {
		if len(e.unprovedImports(p)) == 0 {
			close(p.ready)
		} else {
			doubtful = append(doubtful, p)
		}
	}
	return doubtful
}

func (e *Run) buildAll(ctx context.Context, t *target, packages []*packageRun) {
	for _, batch := range batches(packages, func(p *packageRun) string { return p.ImportPath }) {
		e.build(ctx, t, batch)
	}
}
