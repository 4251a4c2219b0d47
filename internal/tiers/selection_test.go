package tiers

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

func describe(jobs []*runner.Job) (text string) {
	for _, job := range jobs {
		text += fmt.Sprintf("%s%v ", job.Suite, job.Names())
	}
	return text
}

func TestFailedSelectsWhatWasRed(t *testing.T) {
	jobs := []*runner.Job{{Suite: "a", Tests: []string{"T", "U"}, Parent: "U"}, {Suite: "b", Tests: []string{"T"}}}
	red := func(name string) history.Record {
		return history.Record{Complete: true, Red: map[string]map[string]bool{"a": {name: true}}}
	}
	for name, c := range map[string]struct {
		past history.Record
		want string
	}{
		"no finished run": {history.Record{}, "a[T U] b[T] "},
		"nothing":         {history.Record{Complete: true}, ""},
		"one test":        {red("U"), "a[U] "},
		"one case":        {red("U/spec"), "a[U/spec] "},
		"a whole suite":   {red(""), "a[T U] "},
	} {
		s := Selection{Plan: &Plan{Jobs: jobs}, Jobs: jobs, past: &c.past}
		if got := describe(s.lastFailed(bareRequest(t))); got != c.want {
			t.Errorf("after %s: %q, want %q", name, got, c.want)
		}
	}
}

func TestSomeOfASuitesCasesAreNotTheWholeSuite(t *testing.T) {
	job := &runner.Job{Suite: "a", Tests: []string{"S"}, Parent: "S"}
	for name, want := range map[string]bool{"S": true, "S/spec": false} {
		s := Selection{Plan: &Plan{Jobs: []*runner.Job{job}}, Jobs: []*runner.Job{job.Select([]string{name})}}
		if got := s.wholeSuites()["a"]; got != want {
			t.Errorf("with %s: %v", name, got)
		}
	}
}

func TestASaveSelectsWhatItReachesAndWhatIsStillRed(t *testing.T) {
	req := bareRequest(t)
	plan := Plan{Affected: func(context.Context, *repo.Changes) (Reasons, error) {
		return func(job *runner.Job) string { return map[string]string{"Edited": "edited"}[job.Suite] }, nil
	}}
	tier := tierOfRows(plan,
		result.Test{Name: "Edited", Verdict: result.Pass},
		result.Test{Name: "Green", Verdict: result.Pass},
		result.Test{Name: "Red", Verdict: result.Fail},
	)
	runTiers(t.Context(), req, tier)
	req.Options.Edits = repo.EditsSince("/repo", map[string][]byte{"/repo/a.go": nil})
	selected, err := Select(t.Context(), req, tier)
	if got := describe(selected.Jobs); err != nil || got != "Edited[Edited] Red[Red] " {
		t.Errorf("%q, %v", got, err)
	}
}

func TestAnEmptyShardIsGreenAndAnEmptyPlanIsNot(t *testing.T) {
	var got []result.Status
	for _, shard := range []string{"1/2", "2/2"} {
		req := bareRequest(t)
		req.Config.Shard = shard
		empty := tierWith("b", result.Pass, Plan{})
		empty.Plan = func(context.Context, Request) (*Plan, error) { return &Plan{}, nil }
		for _, tier := range runTiers(t.Context(), req, tierWith("a", result.Pass, Plan{}), empty) {
			got = append(got, tier.Status)
		}
	}
	want := []result.Status{result.StatusPass, result.StatusNoTests, result.StatusUnaffected, result.StatusNoTests}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
