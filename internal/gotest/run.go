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
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/result"
)

// Selection is the tests of one package that a run will ask for.
type Selection struct {
	*Package
	Tests []string
	// Split says that the tests may be spread over processes, which can hide
	// what one test does to another.
	Split bool
}

// Run is one run of some packages: Prepare, any number of Tests, and Close. It
// holds all that can change, so a later one starts afresh.
type Run struct {
	*Engine
	snapshot *inputs.Snapshot
	coverage *CoverProfile
	packages map[*Package]*packageRun

	stopBuilding context.CancelFunc
	background   sync.WaitGroup
	// These hold the files and tests that failures have been looked up in.
	sourceLines, declarations sync.Map
	// outputKept counts the bytes of failed tests' output held in memory.
	outputKept atomic.Int64
}

// packageRun is what a run knows of a package.
type packageRun struct {
	*Package
	selected []string
	split    bool
	// key names the binary in the cache. It is empty when none can be kept.
	key string

	ready chan struct{}
	// These are set when ready is closed.
	problem *result.Problem
	built   *built
	slot    *resultSlot
}

func (p *packageRun) cached() bool { return p.slot != nil && p.slot.hit != nil }

// NewRun starts a run, which adds its counts to coverage.
func (e *Engine) NewRun(coverage *CoverProfile) *Run {
	return &Run{Engine: e, snapshot: e.newSnapshot(), coverage: coverage, packages: map[*Package]*packageRun{}, stopBuilding: func() {}}
}

func (e *Engine) newSnapshot() *inputs.Snapshot {
	return &inputs.Snapshot{Root: e.Root, Since: time.Now(), IsOutput: e.IsOutput}
}

// Ready is closed when the package can run, or is known not to.
func (e *Run) Ready(p *Package) <-chan struct{} { return e.packages[p].ready }

// Cached reports whether an earlier pass stands for the package.
func (e *Run) Cached(p *Package) bool { return e.packages[p].cached() }

// Close ends any building and writes the coverage profile.
func (e *Run) Close() error {
	e.stopBuilding()
	e.background.Wait()
	return e.writeCoverProfile()
}

// concurrentBuilds is small, since each go command fills every CPU by itself.
// The others cover its start and end, and get quick modules past a slow one.
const concurrentBuilds = 3

// Prepare starts making each package ready, in the order given: from a cached
// result, from a kept binary, or by building. Each module goes at its own pace.
// Only if a package may be split does it wait, until Cached can be asked.
func (e *Run) Prepare(ctx context.Context, selected []Selection) error {
	if flag := e.Flags.Profile(); flag != "" && len(selected) > 1 {
		return fault.Usage("-%s works for one package, and %d are selected; name one", flag, len(selected))
	}
	var targets []*target
	byTarget := map[*target][]*packageRun{}
	for _, selection := range selected {
		s := &packageRun{Package: selection.Package, selected: selection.Tests, split: selection.Split, problem: selection.loadProblem, ready: make(chan struct{})}
		e.packages[s.Package] = s
		if s.problem != nil {
			close(s.ready)
			continue
		}
		if byTarget[s.target] == nil {
			targets = append(targets, s.target)
		}
		byTarget[s.target] = append(byTarget[s.target], s)
	}

	ctx, e.stopBuilding = context.WithCancel(ctx)
	var lookUps sync.WaitGroup
	lookUps.Add(len(targets))
	e.background.Go(func() {
		var builds errgroup.Group
		builds.SetLimit(concurrentBuilds)
		for _, t := range targets {
			builds.Go(func() error {
				unbuilt := e.lookUp(ctx, t, byTarget[t])
				lookUps.Done()
				for _, batch := range batches(unbuilt, func(p *packageRun) string { return p.ImportPath }) {
					e.build(ctx, t, batch)
				}
				return nil
			})
		}
		_ = builds.Wait()
	})
	if slices.ContainsFunc(selected, func(s Selection) bool { return s.Split }) {
		lookUps.Wait()
	}
	// Benchmarks must not share the machine with the linker.
	if e.Flags.On("bench") {
		e.background.Wait()
	}
	return ctx.Err()
}

// lookUp releases the packages that the cache can serve, and returns the rest.
func (e *Run) lookUp(ctx context.Context, t *target, packages []*packageRun) (unbuilt []*packageRun) {
	e.compile(ctx, t, packages)
	e.assignKeys(t, packages)

	var lookUps errgroup.Group
	lookUps.SetLimit(runtime.GOMAXPROCS(0))
	for _, s := range packages {
		lookUps.Go(func() error {
			if s.key == "" || e.lookUpResult(ctx, s) {
				return nil
			}
			if b, err := e.borrow(e.Cache.Entry(cache.Binaries, s.key)); err == nil {
				s.built = b
			}
			return nil
		})
	}
	_ = lookUps.Wait()

	needsBuild := func(p *packageRun) bool { return p.built == nil && !p.cached() }
	rebuildAll := e.Flags.On("coverpkg") && slices.ContainsFunc(packages, needsBuild)
	for _, p := range packages {
		if rebuildAll || needsBuild(p) {
			unbuilt = append(unbuilt, p)
		} else {
			close(p.ready)
		}
	}
	return unbuilt
}
