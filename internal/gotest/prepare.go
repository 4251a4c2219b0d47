package gotest

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/build"
	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/gotest/reach"
)

// concurrentBuilds is small, since each go command fills every CPU by itself.
// The others cover its start and end, and get quick modules past a slow one.
const concurrentBuilds = 3

// Build starts making the packages ready that the look-ups do not: from a kept binary, or by
// building. It has to be called before the jobs run, and does nothing the second time.
func (x *Executor) Build() {
	if x.buildStarted.Swap(true) {
		return
	}
	turns := make(chan struct{}, concurrentBuilds)
	for _, g := range x.groups {
		x.building.Go(func() {
			<-g.lookedUp
			x.prefetchInputs(g.inState(needsBuild))
			x.sayWhy(g)
			x.useKeptBinaries(g)

			turns <- struct{}{}
			defer func() { <-turns }()
			x.buildMissing(g)
			x.checkImports(g)
			x.buildMissing(g)
		})
	}
	// Benchmarks must not share the machine with the linker.
	if x.options.Flags.On("bench") {
		x.building.Wait()
	}
}

// buildsTogether reports whether a target's packages are all built if any is, as -coverpkg needs.
func (x *Executor) buildsTogether() bool { return x.options.Flags.On("coverpkg") }

func (x *Executor) sayWhy(g *group) {
	for _, p := range g.inState(needsBuild) {
		if x.options.Why && p.pkg.HasTestFiles() {
			x.options.Emit.Note("%s: %s", p.pkg.Suite, p.why)
		}
	}
}

// prefetchInputs works out what the tests may do while they are built, and hashes the
// files that they may read before any of them can write one.
func (x *Executor) prefetchInputs(packages []*packageRun) {
	x.storing.Go(func() {
		for _, p := range packages {
			if x.preparing.Err() != nil || !p.pkg.HasTestFiles() {
				continue
			}
			if pkg := p.pkg.forInputs(); p.cachesPass {
				x.passes.Inputs.Prefetch(x.ctx, pkg)
			}
		}
	})
}

// useKeptBinaries settles the packages whose binary an earlier run has kept.
func (x *Executor) useKeptBinaries(g *group) {
	missed := g.inState(needsBuild)
	inParallel(missed, func(p *packageRun) {
		p.binary = x.keptBinary(p)
		if p.binary != nil && !x.buildsTogether() {
			p.settle(built)
		}
	})
	if !x.buildsTogether() {
		return
	}
	for _, p := range missed {
		if p.binary == nil {
			g.rebuildAll()
			return
		}
	}
	for _, p := range missed {
		p.settle(built)
	}
}

func (g *group) rebuildAll() {
	for _, p := range g.packages {
		p.state = needsBuild
	}
}

func (x *Executor) keptBinary(p *packageRun) *build.Binary {
	if p.uncacheable != "" || !p.pkg.HasTestFiles() {
		return nil
	}
	binary, err := build.Kept(x.options.Cache, p.binaryKey)
	if !errors.Is(err, fs.ErrNotExist) {
		debuglog.Dropped(err, "using a kept binary", "suite", p.pkg.Suite)
	}
	return binary
}

// checkImports settles the hits whose imports compile. The others are built, which gives
// the very error that go test would.
func (x *Executor) checkImports(g *group) {
	t := g.target
	hits := g.inState(needsCheck)
	var imports []reach.Compilation
	for _, p := range hits {
		imports = append(imports, t.uncheckedImports(p.pkg.node)...)
	}
	t.checkCompiles(x.preparing, imports)
	for _, p := range hits {
		if len(t.uncheckedImports(p.pkg.node)) == 0 {
			p.settle(cached)
		} else {
			p.state = needsBuild
		}
	}
}

// buildMissing builds and settles the packages that need it.
func (x *Executor) buildMissing(g *group) {
	missing := g.inState(needsBuild)
	byPath := map[string]*packageRun{}
	for _, p := range missing {
		byPath[p.pkg.ImportPath] = p
	}
	builder := g.target.builder()
	builder.Timeline = x.start.Timeline
	for batch := range slices.Chunk(x.buildOrder(missing), x.packagesPerBuild()) {
		builder.Build(x.preparing, batch, func(r build.Result) { x.acceptBuild(byPath[r.ImportPath], r) })
	}
	for _, p := range missing {
		if p.state != broken && p.uncacheable == "" {
			g.target.markBuilt(p.pkg.node)
		}
	}
}

func (x *Executor) buildOrder(packages []*packageRun) []build.Package {
	var asGiven []build.Package
	var candidates []build.Candidate
	for _, p := range packages {
		pkg := build.Package{ImportPath: p.pkg.ImportPath, Dir: p.pkg.Dir, HasTestFiles: p.pkg.HasTestFiles()}
		_, hasPassed := passcache.LastPassed(x.options.Cache, p.pkg.id())
		asGiven = append(asGiven, pkg)
		candidates = append(candidates, build.Candidate{
			Package:   pkg,
			Failed:    p.selection.FailedLastTime,
			Edited:    justEdited(x.options.Cache, p.pkg),
			HasPassed: hasPassed,
			HasTests:  len(p.selection.Tests) > 0,
			Imports:   len(p.pkg.target.linked(p.pkg.node)),
			Estimate:  p.selection.Estimate,
		})
	}
	if x.start.InOrder {
		return asGiven
	}
	return build.Order(candidates)
}

func (x *Executor) acceptBuild(p *packageRun, r build.Result) {
	t := p.pkg.target
	if r.Problem != nil {
		place := locate.InBuildOutput(x.options.Root, t.module.Dir, r.Problem.Output)
		p.problem = r.Problem
		p.problem.File = place.File
		p.problem.Line = place.Line
		p.settle(broken)
		return
	}
	p.binary = r.Binary
	p.profile = r.Profile
	if p.uncacheable == "" && t.editedSinceLoad(p.pkg.node) {
		p.uncacheable = "its source changed while it was built"
	}
	if p.uncacheable == "" {
		x.keepBuild(p)
	}
	if p.hit != nil {
		p.settle(cached)
	} else {
		p.settle(built)
	}
}

// keepBuild caches a new binary, or that a package without test files has built and passed vet.
func (x *Executor) keepBuild(p *packageRun) {
	if p.binary != nil {
		if err := p.binary.Keep(x.options.Cache, p.binaryKey); err != nil {
			x.options.Emit.Warn("the test binary of %s was not kept: %v", p.pkg.ImportPath, err)
		}
		return
	}
	x.storing.Go(func() {
		staged, err := x.passes.Stage(x.ctx, p.entry, passcache.Pass{Profile: p.profile})
		if err == nil {
			err = x.passes.Store(staged)
		}
		debuglog.Dropped(err, "storing that a package builds", "suite", p.pkg.Suite)
	})
}
