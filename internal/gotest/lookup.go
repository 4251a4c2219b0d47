package gotest

import (
	"errors"
	"strings"

	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// lookUp looks for each package's pass: in the local cache, and then in the shared one.
func (x *Executor) lookUp(g *group) {
	defer close(g.lookedUp)
	x.assignKeys(g.target, g.packages)
	inParallel(g.packages, x.lookUpLocal)

	var missed []*packageRun
	var entries []*passcache.Package
	for _, p := range g.inState(needsBuild) {
		if p.cachesPass {
			missed = append(missed, p)
			entries = append(entries, p.entry)
		}
	}
	for i, hit := range x.passes.Fetch(x.ctx, entries) {
		if hit != nil {
			g.target.markCompiled(hit.Compiled...)
			x.acceptHit(missed[i], hit)
			if missed[i].pkg.HasTestFiles() {
				missed[i].rememberSeen(x.passes.Inputs.InRepository(hit.Inputs), false)
			}
		}
	}
}

func (x *Executor) lookUpLocal(p *packageRun) {
	p.why = x.whyBypassed(p)
	if p.why != "" {
		return
	}
	p.cachesPass = true
	hit, miss := x.passes.Lookup(x.ctx, p.entry)
	if hit != nil {
		x.acceptHit(p, hit)
	} else if x.options.Why && p.pkg.HasTestFiles() {
		p.why = x.passes.Explain(x.ctx, p.entry, miss)
	}
}

// whyBypassed says why no cached pass can be used for a package, whatever has changed.
func (x *Executor) whyBypassed(p *packageRun) string {
	switch {
	case p.uncacheable != "":
		return p.uncacheable
	case !p.pkg.HasTestFiles():
		return "" // It is only built, and no flag asks for that to be done again.
	case !x.options.CacheResults, x.start.NoCache:
		return "this run uses no cached result"
	case !x.options.Flags.Cacheable():
		return "a flag bypasses the cache, as -count=1 does"
	case p.pkg.target.goEnv.CrossRunner() != nil:
		return "it is built for another platform"
	}
	return ""
}

func (x *Executor) acceptHit(p *packageRun, hit *passcache.Hit) {
	p.hit = hit
	p.profile = hit.Profile
	p.state = needsCheck
	if !x.buildsTogether() && len(p.pkg.target.uncheckedImports(p.pkg.node)) == 0 {
		p.settle(cached)
	}
}

// replay judges the output of a cached pass again, so that every reporter gets its events.
func (x *Executor) replay(p *packageRun, a runner.Attempt) runner.Outcome {
	suite := &result.Suite{Cached: true}
	outcome := runner.Outcome{Suite: suite}
	for i, process := range p.hit.Processes {
		judgement, err := x.replayProcess(p, i, a.Emit)
		if err != nil || judgement.Red() {
			suite.AddProblems([]result.Problem{{Stage: "cache", Reason: "the cached result could not be read; run again"}})
			x.passes.Invalidate(p.entry)
		}
		if process.Rows != nil {
			judgement.Rows = process.Rows.Tests
			judgement.Unselected = process.Rows.Unselected
		}
		suite.Tests = append(suite.Tests, judgement.Rows...)
		outcome.Unselected = append(outcome.Unselected, judgement.Unselected...)
		// The processes of a split package ran side by side.
		suite.Elapsed = max(suite.Elapsed, process.Elapsed)
		if len(p.hit.Processes) == 1 {
			suite.Coverage = judgement.Coverage
		}
	}
	// A shard can have none of the specs.
	if parent := p.pkg.Parent(); parent != "" {
		outcome.Unselected = append(outcome.Unselected, parent)
	}
	return outcome
}

func (x *Executor) replayProcess(p *packageRun, i int, emit result.Sink) (*protocol.Judgement, error) {
	process := p.hit.Processes[i]
	tracker := protocol.NewTracker(x.trackerPlan(p, process.Tests, process.Repeats, emit, ""))
	outputErr := p.hit.CopyOutput(tracker, i)
	judgement := tracker.Judge(protocol.Exit{Status: "exit status 0"})
	p.pkg.markSuiteMethods(judgement.Rows)

	var profile strings.Builder
	profileErr := p.hit.CopyProfile(&profile, i)
	return judgement, errors.Join(outputErr, profileErr, x.addCoverage(profile.String()))
}
