package report

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/result"
)

func TestTheRecapAddsUpAndListsFlakyTestsApart(t *testing.T) {
	tests := outageOf(80, func(i int) string { return fmt.Sprint("TestOrder", i) })
	subtest := failing("TestSum/tax", 900, "got 4, want 3"+strings.Repeat("\nmore", 40))
	subtest.Parent = "TestSum"
	tests = append(tests, subtest,
		&result.Test{Name: "TestSum", Verdict: result.Fail},
		&result.Test{Name: "TestLock", Verdict: result.Flaky, Failures: []result.Failure{{Reason: "still held"}}})
	const want = `
2 causes:
  80  dial tcp 127.0.0.1:40000: connection refused
   1  got 4, want 3  (TestSum/tax)
   1  parent test that failed only because a subtest did

1 flaky test:
  1  still held  (TestLock)
`
	got := shown(runOf("unit", tests...), Terminal{}, 100)
	if !strings.Contains(got, want) || !strings.Contains(got, "82 failed, 1 flaky") {
		t.Error(got)
	}
}

func TestTheConsoleMarksTheTimeOfACachedTest(t *testing.T) {
	run := runOf("unit", &result.Test{Name: "TestSlow", Verdict: result.Pass, Elapsed: 2 * time.Second})
	run.Tiers[0].Suites[0].Cached = true
	if got := shown(run, Terminal{}, 100); !strings.Contains(got, "2.00s  p TestSlow (cached)\n") {
		t.Error(got)
	}
}
