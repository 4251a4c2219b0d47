package gotest

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/fault"
)

// Selection is the tests of one package that a run will ask for.
type Selection struct {
	*Package
	Tests []string
	// Split says that the tests may be spread over processes, which can hide
	// what one test does to another.
	Split bool
}

// concurrentBuilds is small, since each go command fills every CPU by itself.
// The others cover its start and end, and get quick modules past a slow one.
const concurrentBuilds = 3

// Prepare starts making each package ready, in the order given: from a cached
// result, from a kept binary, or by building. Each module goes at its own pace.
// Only if a package may be split does it wait, until Cached can be asked.
func (e *Engine) Prepare(ctx context.Context, selected []Selection) error {
	if flag := e.Flags.Profile(); flag != "" && len(selected) > 1 {
		return fault.Usage("-%s works for one package, and %d are selected; name one", flag, len(selected))
	}
	var targets []*target
	byTarget := map[*target][]Selection{}
	for _, s := range selected {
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
				for _, batch := range batches(unbuilt, func(p *Package) string { return p.ImportPath }) {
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
func (e *Engine) lookUp(ctx context.Context, t *target, selected []Selection) (unbuilt []*Package) {
	packages := make([]*Package, len(selected))
	for i, s := range selected {
		packages[i] = s.Package
	}
	e.compile(ctx, t, packages)
	e.assignKeys(t, packages)

	var lookUps errgroup.Group
	lookUps.SetLimit(runtime.GOMAXPROCS(0))
	for _, s := range selected {
		lookUps.Go(func() error {
			if s.key == "" || e.recall(ctx, s) {
				return nil
			}
			if b, err := e.borrow(e.Cache.Entry(cache.Binaries, s.key)); err == nil {
				s.built = b
			}
			return nil
		})
	}
	_ = lookUps.Wait()

	needsBuild := func(p *Package) bool { return p.built == nil && !p.Cached() }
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
