package runner

import (
	"context"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// recheck runs a job whose B passes beside A's failure, so that it runs again once A has passed its retry.
// again is what B comes to then, and on its own retry.
func recheck(t *testing.T, again func() Outcome) *result.Suite {
	job := &Job{Suite: "p", Tests: []string{"A", "B"}, Run: func(_ context.Context, a Attempt) Outcome {
		switch strings.Join(a.Tests, "") {
		case "AB":
			rows := append(rowsFor("A", "fail"), rowsFor("B", "pass")...)
			return Outcome{Suite: &result.Suite{Tests: rows}, Unchecked: []string{"B"}, Checker: "TestMain"}
		case "A":
			return Outcome{Suite: &result.Suite{Tests: rowsFor("A", "pass")}}
		}
		return again()
	}}
	return Run(t.Context(), []*Job{job}, Options{Retries: 1, Emit: ignore}).Suites[0]
}

func TestAPassIsWithdrawnIfItsSecondRunGoesWrong(t *testing.T) {
	for fate, wantRed := range map[string]bool{"pass": false, "fail": true, "vanishes": true} {
		suite := recheck(t, func() Outcome { return Outcome{Suite: &result.Suite{Tests: rowsFor("B", fate)}} })
		if counts := suite.Counts(); counts.Red() != wantRed {
			t.Errorf("when B %s, the suite comes to %+v", fate, counts)
		}
	}
}

func TestACheckThatNeverRunsIsAProblem(t *testing.T) {
	suite := recheck(t, func() Outcome {
		return Outcome{Suite: &result.Suite{Tests: rowsFor("B", "pass")}, Unchecked: []string{"B"}}
	})
	if len(suite.Problems) != 1 || !strings.Contains(suite.Problems[0].Reason, "TestMain never ended well") {
		t.Errorf("the problems are %+v", suite.Problems)
	}
}
