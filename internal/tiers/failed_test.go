package tiers

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

// tierOfRows has a suite for each row, under the row's name.
func tierOfRows(plan Plan, rows ...result.Test) Tier {
	tier := tierWith("a", result.Pass, plan)
	for _, row := range rows {
		plan.Jobs = append(plan.Jobs, jobOf(row.Name, row))
	}
	tier.Plan = func(context.Context, Request) (*Plan, error) { return &plan, nil }
	tier.Budget = func(*config.Config) result.Budget { return result.Budget{Test: time.Second} }
	return tier
}

func TestFailedRunsWhateverMadeTheLastRunRed(t *testing.T) {
	a := result.Test{Name: "A", Verdict: result.Pass}
	b := result.Test{Name: "B", Verdict: result.Pass}
	run := func(req Request, plan Plan, rows ...result.Test) *result.Tier {
		return runTiers(t.Context(), req, tierOfRows(plan, rows...))[0]
	}
	withB := func(row result.Test) func(Request) {
		row.Name = "B"
		return func(req Request) { run(req, Plan{}, a, row) }
	}
	broken := errors.New("broken")
	failingCleanup := resource.Cleanup(func(context.Context, *result.Tier) error { return broken })
	for name, c := range map[string]struct {
		last func(Request)
		want []string
	}{
		"a pass":      {withB(b), nil},
		"a skip":      {withB(result.Test{Verdict: result.Skip}), []string{"B"}},
		"a flake":     {withB(result.Test{Verdict: result.Flaky}), []string{"B"}},
		"a slow test": {withB(result.Test{Verdict: result.Pass, Elapsed: time.Minute}), []string{"B"}},
		"a set-up":    {func(req Request) { run(req, needing(failingStep(broken)), a, b) }, []string{"A", "B"}},
		"a teardown":  {func(req Request) { run(req, needing(failingCleanup), a, b) }, []string{"A", "B"}},
		"a failed discovery and then a narrow run": {func(req Request) {
			run(req, Plan{DiscoveryFailed: true}, a)
			run(req, Plan{}, a)
		}, []string{"B"}},
		"an unwritten history and then a narrow run": {func(req Request) {
			lock := req.historyFile("a") + ".lock"
			if err := errors.Join(os.Remove(lock), os.Symlink(lock, lock)); err != nil {
				t.Fatal(err)
			}
			withB(result.Test{Verdict: result.Fail})(req)
			os.Remove(lock)
			run(req, Plan{}, a)
		}, []string{"B"}},
		"a run that has not ended": {
			func(req Request) { t.Cleanup(history.Begin(req.historyFile("a")).End) }, []string{"A", "B"},
		},
	} {
		req := bareRequest(t)
		req.Config.FailOnSkip = true
		req.Config.FailOnFlaky = true
		req.Config.EnforceBudgets = true
		run(req, Plan{}, a, b)
		c.last(req)
		req.Options.Failed = true
		rerun := func() (suites []string) {
			for _, suite := range run(req, Plan{}, a, b).Suites {
				suites = append(suites, suite.Name)
			}
			return suites
		}
		if got := rerun(); !slices.Equal(got, c.want) {
			t.Errorf("after %s, --failed runs %v, want %v", name, got, c.want)
		}
		if got := rerun(); len(got) > 0 && name != "a run that has not ended" {
			t.Errorf("after %s and a green --failed, it still runs %v", name, got)
		}
	}
}

func TestFailedFollowsWhatWasRenamed(t *testing.T) {
	jobs := []*runner.Job{{Suite: "old", Tests: []string{"New", "Other"}}, {Suite: "new", Tests: []string{"T"}}}
	for gone, want := range map[string]string{"old": "old", "moved": "new"} {
		s := Selection{Plan: &Plan{Jobs: jobs}, Jobs: jobs, past: &history.Record{
			Complete: true,
			Red:      map[string]map[string]bool{gone: {"Gone": true}},
			Timings:  map[string]history.Timings{"": {"old": {}}},
		}}
		if got := s.lastFailed(bareRequest(t)); len(got) != 1 || got[0].Suite != want {
			t.Errorf("with a failure in %s: %v", gone, got)
		}
	}
}

func TestAFilterExplainsOnlyAFailureThatStillExists(t *testing.T) {
	jobs := []*runner.Job{{Suite: "cart", Tests: []string{"adds up"}}}
	plan := &Plan{Jobs: jobs, FiltersTests: true, FilteredOut: []result.TestID{{Suite: "cart", Name: "opens"}}}
	for failed, want := range map[string]int{"opens": 0, "adds": 1} {
		past := &history.Record{Complete: true, Red: map[string]map[string]bool{"cart": {failed: true}}}
		s := Selection{Plan: plan, Jobs: jobs, past: past}
		if got := s.lastFailed(bareRequest(t)); len(got) != want {
			t.Errorf("after a failure of %q, %d jobs run", failed, len(got))
		}
	}
}
