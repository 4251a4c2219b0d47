package integration

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

func steppedPlan() *tiers.Plan {
	return &tiers.Plan{Jobs: []*runner.Job{
		{Suite: "m/a", Tests: []string{"TestOne", "TestTwo"}},
		{Suite: "m/broken"},
		{Suite: "m/b", Tests: []string{"TestOne"}},
	}}
}

func TestFromFindsItsStep(t *testing.T) {
	left := map[string]int{"": 4, "TestOne": 4, "TestTwo": 3, "TestTwo/sub": 3, "b.TestOne": 1, "m/b.TestOne": 1}
	for from, want := range left {
		plan := steppedPlan()
		_, err := newStepper(plan, from)
		if err != nil || len(plan.Jobs) != want || plan.FiltersTests != (want < 4) {
			t.Errorf("--from %q leaves %d steps, want %d: %v", from, len(plan.Jobs), want, err)
		}
	}
	_, err := newStepper(steppedPlan(), "TestTow")
	if fault.KindOf(err) != fault.KindUsage || !strings.Contains(err.Error(), `"TestTwo"`) {
		t.Errorf("got %v", err)
	}
}

func TestResumingNeverPassesOverAPackage(t *testing.T) {
	for passed, want := range []string{"TestOne", "TestTwo", "", "m/b.TestOne", ""} {
		plan := steppedPlan()
		s, err := newStepper(plan, "")
		if err != nil {
			t.Fatal(err)
		}
		s.selected = plan.Jobs
		for i := range passed {
			s.last[i] = &result.Suite{Tests: []*result.Test{{Verdict: result.Quarantined}}}
		}
		if got := s.stoppedAt(&result.Tier{}); got != want {
			t.Errorf("after %d steps: %q, want %q", passed, got, want)
		}
	}
}
