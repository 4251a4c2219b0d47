package tiers

import (
	"slices"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

func (s *Session) historyFile(tier string) string {
	if s.Config.Profile != "" {
		tier += "@" + s.Config.Profile
	}
	return s.Cache.HistoryFile(s.Config.Root, tier)
}

// record tells the history what the next --failed has to run.
func (r *tierRun) record(jobs []*runner.Job, planned bool) {
	red := r.outcome.Status == result.StatusFail
	switch {
	case !planned && r.outcome.Fault == string(fault.KindUsage) && len(r.outcome.Suites) == 0:
		// A mistyped command says nothing about the tests.
	case !planned, len(jobs) == 0 && red:
		r.updateHistory((*history.Record).Doubt)
	case len(jobs) > 0 && (!r.Stress.On() || red):
		r.updateHistory(func(record *history.Record) {
			if r.plan.DiscoveryFailed {
				record.Doubt()
			}
			record.Add(r.outcome, history.Scope{
				Variant: r.plan.Variant, FiltersSubtests: r.plan.FiltersSubtests, Whole: r.wholeSuites(jobs), Policy: r.policy,
			})
		})
	}
}

func (r *tierRun) updateHistory(change func(*history.Record)) {
	if err := r.pending.Record(change); err != nil {
		r.Emit.Warn("timings and failures were not recorded, so the next --failed runs everything: %v", err)
	}
}

// wholeSuites says, of each selected suite, whether all of it was selected.
func (r *tierRun) wholeSuites(selected []*runner.Job) map[string]bool {
	leftOut := map[string]int{}
	for _, job := range r.plan.Jobs {
		leftOut[job.Suite] += len(job.Tests)
	}
	for _, job := range selected {
		leftOut[job.Suite] -= len(job.Tests)
	}
	whole := map[string]bool{}
	for _, job := range selected {
		whole[job.Suite] = leftOut[job.Suite] == 0 && !r.plan.FiltersTests
	}
	return whole
}

// lastFailed leaves out only what the history can vouch for.
func (r *tierRun) lastFailed(jobs []*runner.Job) []*runner.Job {
	if !r.past.Complete && len(r.past.Cleared) == 0 {
		r.Emit.Note("--failed: no finished run of this tier is on record, so everything runs")
		return jobs
	}
	planned := map[string]map[string]bool{}
	for _, job := range r.plan.Jobs {
		if planned[job.Suite] == nil {
			planned[job.Suite] = map[string]bool{}
		}
		for _, test := range job.Tests {
			planned[job.Suite][test] = true
		}
	}
	// What failed and is no longer in the plan may have been renamed or moved.
	unfiltered, suiteGone, testGone := len(r.Args) == 0 && !r.plan.FiltersTests, false, map[string]bool{}
	for suite, red := range r.past.Red {
		suiteGone = suiteGone || unfiltered && planned[suite] == nil
		for test := range red {
			testGone[suite] = testGone[suite] || !planned[suite][test] && (!r.plan.FiltersTests || len(planned[suite]) == 0 && r.plan.DynamicTests)
		}
	}
	var failed []*runner.Job
	for _, job := range jobs {
		red := r.past.Red[job.Suite]
		tests := slices.DeleteFunc(slices.Clone(job.Tests), func(name string) bool { return !red[name] })
		unreadable := job.Unreadable != "" || r.plan.DiscoveryFailed && len(job.Tests) == 0
		switch {
		case red[""], unreadable, r.past.InDoubt(job.Suite), testGone[job.Suite], suiteGone && !r.past.HasRun(job.Suite):
			failed = append(failed, job)
		case len(tests) > 0:
			failed = append(failed, job.With(tests))
		}
	}
	return failed
}
