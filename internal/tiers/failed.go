package tiers

import (
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

func (r Request) historyFile(tier string) string {
	if r.Config.Profile != "" {
		tier += "@" + r.Config.Profile
	}
	return r.Cache.HistoryFile(r.Config.Root, tier)
}

// record tells the history what the next --failed has to run.
func (r *tierRun) record(planned bool) {
	s := r.selected
	red := r.outcome.Status == result.StatusFail
	switch {
	case !planned && r.outcome.Fault == string(fault.KindUsage) && len(r.outcome.Suites) == 0:
		// A mistyped command says nothing about the tests.
	case !planned, len(s.Jobs) == 0 && red:
		r.updateHistory((*history.Record).MarkIncomplete)
	case len(s.Jobs) > 0 && (!r.req.Options.Stress.On() || red):
		r.updateHistory(func(record *history.Record) {
			if s.Plan.DiscoveryFailed {
				record.MarkIncomplete()
			}
			record.Add(r.outcome, history.Scope{
				Variant:         s.Plan.Variant,
				FiltersSubtests: s.Plan.FiltersSubtests,
				Whole:           s.wholeSuites(),
				Policy:          PolicyOf(r.req.Config),
			})
		})
	}
}

func (r *tierRun) updateHistory(change func(*history.Record)) {
	if err := r.pending.Record(change); err != nil {
		r.req.Emit.Warn("timings and failures were not recorded, so the next --failed runs everything: %v", err)
	}
}

// wholeSuites says, of each selected suite, whether all of it was selected.
func (s *Selection) wholeSuites() map[string]bool {
	leftOut := map[string]int{}
	for _, job := range s.Plan.Jobs {
		leftOut[job.Suite] += len(job.Tests)
	}
	for _, job := range s.Jobs {
		leftOut[job.Suite] -= len(job.Tests)
		if job.Narrowed() || job.FromCase != "" {
			leftOut[job.Suite]++
		}
	}
	whole := map[string]bool{}
	for _, job := range s.Jobs {
		whole[job.Suite] = leftOut[job.Suite] == 0 && !s.Plan.FiltersTests
	}
	return whole
}

// lastFailed leaves out only the tests that the history knows not to have failed.
func (s *Selection) lastFailed(req Request) []*runner.Job {
	past := s.past
	if !past.Complete && len(past.Cleared) == 0 {
		req.Emit.Note("--failed: no finished run of this tier is on record, so everything runs")
		return s.Jobs
	}
	lostTest, lostSuite := s.lostFailures()
	var failed []*runner.Job
	for _, job := range s.Jobs {
		unreadable := job.Unreadable != "" || (s.Plan.DiscoveryFailed && len(job.Tests) == 0)
		mayBeRenamed := lostTest[job.Suite] || (lostSuite && !past.HasRun(job.Suite))
		if past.FailedAsAWhole(job.Suite) || past.MayLackFailures(job.Suite) || unreadable || mayBeRenamed {
			failed = append(failed, job)
		} else if names := redNames(job, past.Red[job.Suite]); len(names) > 0 && req.Options.Bisect {
			// The culprit is among the tests that passed.
			failed = append(failed, job)
		} else if len(names) > 0 {
			failed = append(failed, job.Select(names))
		}
	}
	return failed
}

// redNames returns those of a job's tests and cases that are red.
func redNames(job *runner.Job, red map[string]bool) []string {
	names := slices.DeleteFunc(slices.Clone(job.Tests), func(name string) bool { return !red[name] })
	for _, name := range slices.Sorted(maps.Keys(red)) {
		if job.HasParent() && job.IsCase(name) {
			names = append(names, name)
		}
	}
	return names
}

// lostFailures finds what failed and is no longer known to exist, since it may have been renamed, moved
// or generated. It returns the suites that lack such a test, and whether a suite is missing.
func (s *Selection) lostFailures() (lostTest map[string]bool, lostSuite bool) {
	suites := map[string]bool{}
	known := map[result.TestID]bool{}
	for _, job := range s.Plan.Jobs {
		suites[job.Suite] = true
		for _, name := range slices.Concat(job.Tests, redNames(job, s.past.Red[job.Suite])) {
			known[result.TestID{Suite: job.Suite, Name: name}] = true
		}
	}
	for _, id := range s.Plan.FilteredOut {
		suites[id.Suite] = true
		known[id] = true
	}
	lostTest = map[string]bool{}
	for suite, red := range s.past.Red {
		lostSuite = lostSuite || !suites[suite]
		for name := range red {
			lostTest[suite] = lostTest[suite] || !known[result.TestID{Suite: suite, Name: name}]
		}
	}
	return lostTest, lostSuite
}

// NotIn returns the tests that no job has, for Plan.FilteredOut.
func NotIn(jobs []*runner.Job, all []Test) (ids []result.TestID) {
	for _, test := range all {
		has := func(job *runner.Job) bool { return job.Suite == test.Suite && slices.Contains(job.Tests, test.Name) }
		if test.Name != "" && !slices.ContainsFunc(jobs, has) {
			ids = append(ids, result.TestID{Suite: test.Suite, Name: test.Name})
		}
	}
	return ids
}
