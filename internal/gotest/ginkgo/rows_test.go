package ginkgo

import (
	"testing"

	"github.com/plextest/plextest/internal/result"
)

func TestASpecThatGinkgoTriedAgainIsFlaky(t *testing.T) {
	for name, c := range map[string]struct {
		mustPass, knownFailures int
		want                    result.Verdict
	}{
		"FlakeAttempts":             {0, 1, result.Flaky},
		"a report without failures": {0, 0, result.Flaky},
		"MustPassRepeatedly":        {2, 0, result.Pass},
	} {
		s := it("c", "a", "passed", false)
		s.NumAttempts = 2
		s.MaxMustPassRepeatedly = c.mustPass
		s.AdditionalFailures = make([]struct{ Failure failure }, c.knownFailures)
		row := rowsOf(reportOf(t, 1, s), result.Pass)[0]
		if row.Verdict != c.want || (len(row.Failures) == 1) != (c.want == result.Flaky) {
			t.Errorf("%s: %+v", name, row)
		}
	}
}

func TestASpecOfADryRunHasNotPassed(t *testing.T) {
	report := reportOf(t, 1, it("c", "a", "passed", false))
	report.SuiteConfig.DryRun = true
	if row := rowsOf(report, result.Pass)[0]; row.Verdict != result.Skip {
		t.Errorf("got %+v", row)
	}
}
