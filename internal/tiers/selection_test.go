package tiers

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

func TestFailedTakesWhatWasRed(t *testing.T) {
	jobs := []*runner.Job{{Suite: "a", Tests: []string{"T", "U"}}, {Suite: "b", Tests: []string{"T"}}}
	for name, c := range map[string]struct {
		past history.Record
		want string
	}{
		"no finished run": {history.Record{}, "a[T U] b[T] "},
		"nothing":         {history.Record{Complete: true}, ""},
		"one test":        {history.Record{Complete: true, Red: map[string]map[string]bool{"a": {"U": true}}}, "a[U] "},
		"a whole suite":   {history.Record{Complete: true, Red: map[string]map[string]bool{"a": {"": true}}}, "a[T U] "},
	} {
		r, got := tierRun{Session: bareSession(t), plan: &Plan{Jobs: jobs}, past: &c.past}, ""
		for _, job := range r.lastFailed(jobs) {
			got += fmt.Sprintf("%s%v ", job.Suite, job.Tests)
		}
		if got != c.want {
			t.Errorf("after %s: %q, want %q", name, got, c.want)
		}
	}
}

func TestAnEmptyShardIsGreenAndAnEmptyPlanIsNot(t *testing.T) {
	var got []result.Status
	for _, shard := range []string{"1/2", "2/2"} {
		s := bareSession(t)
		s.Config.Shard = shard
		empty := tierWith("b", result.Pass, Plan{})
		empty.Plan = func(context.Context, *Session) (*Plan, error) { return &Plan{}, nil }
		for _, tier := range Run(t.Context(), s, []Tier{tierWith("a", result.Pass, Plan{}), empty}).Tiers {
			got = append(got, tier.Status)
		}
	}
	if want := []result.Status{result.StatusPass, result.StatusNoTests, result.StatusUnaffected, result.StatusNoTests}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAReportIsOutputUnlessItIsTestData(t *testing.T) {
	s := bareSession(t)
	s.Config.Root = t.TempDir()
	s.Config.JUnit = config.Path(s.Config.Abs("junit.xml"))
	for name, want := range map[string]bool{"cover.out": true, "testdata/cover.out": false} {
		if err := atomicfile.WriteBytes(s.Config.Abs(name), []byte("mode: set\n")); err != nil {
			t.Fatal(err)
		}
		if s.IsOutput(s.Config.Abs(name)) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
	if !s.IsOutput(s.Config.Abs("junit.xml")) || s.IsOutput(s.Config.Abs("other.xml")) {
		t.Error("only the configured report is output before it is written")
	}
}
