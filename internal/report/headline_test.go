package report

import (
	"testing"

	"github.com/plextest/plextest/internal/result"
)

func TestTheHeadlineNamesTheGravestOutcome(t *testing.T) {
	type statuses = []result.Status
	for _, c := range []struct {
		tiers  statuses
		slow   bool
		signal int
		want   string
	}{
		{tiers: statuses{result.StatusSkipped, result.StatusPass, result.StatusNoTests}, want: "PASS"},
		{tiers: statuses{result.StatusFlaky, result.StatusPass}, want: "FLAKY"},
		{tiers: statuses{result.StatusUnaffected, result.StatusSkipped}, want: "SKIPPED"},
		{tiers: statuses{result.StatusAbsent, result.StatusUnaffected}, want: "UNAFFECTED"},
		{tiers: statuses{result.StatusPass}, slow: true, want: "OVER BUDGET"},
		{tiers: statuses{result.StatusNoTests}, slow: true, want: "NO TESTS"},
		{want: "NO TESTS"},
		{tiers: statuses{result.StatusPass, result.StatusNotRun}, slow: true, want: "FAIL"},
		{tiers: statuses{result.StatusPass, "unheard of"}, want: "FAIL"},
		{tiers: statuses{result.StatusFail}, signal: 2, want: "INTERRUPTED"},
	} {
		run := &result.Run{Signal: c.signal, Policy: result.Policy{EnforceBudgets: c.slow}}
		for _, status := range c.tiers {
			run.Tiers = append(run.Tiers, &result.Tier{Status: status, TestTime: 2, Budget: result.Budget{Suite: 1}})
		}
		if got, _ := verdictOf(run); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}
