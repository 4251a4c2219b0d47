package gotest

import (
	"context"
	"runtime"
	"slices"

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

// concurrentBuilds is small, since each go command fills every CPU by itself;
// the second covers the first one's start and end.
const concurrentBuilds = 2

// Prepare finds each package's cached result or kept binary, and starts
// building the rest in the order given. It does not wait for those.
func (e *Engine) Prepare(ctx context.Context, selected []Selection) error {
	if flag := e.Flags.Profile(); flag != "" && len(selected) > 1 {
		return fault.Usage("-%s works for one package, and %d are selected; name one", flag, len(selected))
	}
	var targets []*target
	byTarget := map[*target][]*Package{}
	for _, s := range selected {
		if s.problem != nil {
			close(s.ready)
			continue
		}
		if byTarget[s.target] == nil {
			targets = append(targets, s.target)
		}
		byTarget[s.target] = append(byTarget[s.target], s.Package)
	}
	inParallel(targets, func(t *target) {
		e.compile(ctx, t, byTarget[t])
		e.assignKeys(t, byTarget[t])
	})
	inParallel(selected, func(s Selection) {
		if s.key == "" || e.recall(ctx, s) {
			return
		}
		if b, err := e.borrow(e.Cache.Entry(cache.Binaries, s.key)); err == nil {
			s.built = b
		}
	})

	ctx, e.stopBuilding = context.WithCancel(ctx)
	unbuilt := make([][]*Package, len(targets))
	for i, t := range targets {
		unbuilt[i] = e.release(byTarget[t])
	}
	e.background.Go(func() {
		var builds errgroup.Group
		builds.SetLimit(concurrentBuilds)
		for i, t := range targets {
			for _, batch := range batches(unbuilt[i], func(p *Package) string { return p.ImportPath }) {
				builds.Go(func() error {
					e.build(ctx, t, batch)
					return nil
				})
			}
		}
		_ = builds.Wait()
	})
	// Benchmarks must not share the machine with the linker.
	if e.Flags.On("bench") {
		e.background.Wait()
	}
	return ctx.Err()
}

// release lets the packages that need no building run, and returns the rest.
func (e *Engine) release(packages []*Package) (unbuilt []*Package) {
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

func inParallel[T any](items []T, do func(T)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, item := range items {
		group.Go(func() error {
			do(item)
			return nil
		})
	}
	_ = group.Wait()
}
