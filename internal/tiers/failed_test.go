package tiers

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

// tierOfRows has a suite for each row, under the row's name.
func tierOfRows(plan Plan, rows ...result.Test) Tier {
	tier := tierWith("a", result.Pass, plan)
	for _, row := range rows {
		plan.Jobs = append(plan.Jobs, &runner.Job{Suite: row.Name, Tests: []string{row.Name}, Run: func(context.Context, runner.Attempt) *result.Suite {
			return &result.Suite{Tests: []*result.Test{new(row)}}
		}})
	}
	tier.Plan = func(context.Context, *Session) (*Plan, error) { return &plan, nil }
	tier.Budget = func(*config.Config) result.Budget { return result.Budget{Test: time.Second} }
	return tier
}

func TestFailedRunsWhateverMadeTheLastRunRed(t *testing.T) {
	a, b := result.Test{Name: "A", Verdict: result.Pass}, result.Test{Name: "B", Verdict: result.Pass}
	run := func(s *Session, plan Plan, rows ...result.Test) {
		Run(t.Context(), s, []Tier{tierOfRows(plan, rows...)})
	}
	withB := func(row result.Test) func(*Session) {
		row.Name = "B"
		return func(s *Session) { run(s, Plan{}, a, row) }
	}
	broken := errors.New("broken")
	for name, c := range map[string]struct {
		last func(*Session)
		want []string
	}{
		"a pass":      {withB(b), nil},
		"a skip":      {withB(result.Test{Verdict: result.Skip}), []string{"B"}},
		"a flake":     {withB(result.Test{Verdict: result.Flaky}), []string{"B"}},
		"a slow test": {withB(result.Test{Verdict: result.Pass, Elapsed: time.Minute}), []string{"B"}},
		"a set-up": {func(s *Session) {
			run(s, Plan{SetUp: func(context.Context, []*runner.Job) error { return broken }}, a, b)
		}, []string{"A", "B"}},
		"a teardown": {func(s *Session) {
			run(s, Plan{TearDown: func(context.Context, *result.Tier) error { return broken }}, a, b)
		}, []string{"A", "B"}},
		"a failed discovery and then a narrow run": {func(s *Session) {
			run(s, Plan{DiscoveryFailed: true}, a)
			run(s, Plan{}, a)
		}, []string{"B"}},
		"an unwritten history and then a narrow run": {func(s *Session) {
			lock := s.historyFile("a") + ".lock"
			if err := errors.Join(os.Remove(lock), os.Symlink(lock, lock)); err != nil {
				t.Fatal(err)
			}
			withB(result.Test{Verdict: result.Fail})(s)
			os.Remove(lock)
			run(s, Plan{}, a)
		}, []string{"B"}},
		"a run that has not ended": {func(s *Session) { t.Cleanup(history.Begin(s.historyFile("a")).End) }, []string{"A", "B"}},
	} {
		s := bareSession(t)
		s.Config.FailOnSkip, s.Config.FailOnFlaky, s.Config.EnforceBudgets = true, true, true
		run(s, Plan{}, a, b)
		c.last(s)
		s.Failed = true
		rerun := func() (suites []string) {
			for _, suite := range Run(t.Context(), s, []Tier{tierOfRows(Plan{}, a, b)}).Tiers[0].Suites {
				suites = append(suites, suite.Name)
			}
			return slices.Sorted(slices.Values(suites))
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
		past := &history.Record{Complete: true, Red: map[string]map[string]bool{gone: {"Gone": true}}, Timings: map[string]history.Timings{"": {"old": {}}}}
		r := tierRun{Session: bareSession(t), plan: &Plan{Jobs: jobs}, past: past}
		if got := r.lastFailed(jobs); len(got) != 1 || got[0].Suite != want {
			t.Errorf("with a failure in %s: %v", gone, got)
		}
	}
}
