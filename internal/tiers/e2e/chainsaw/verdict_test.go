package chainsaw

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

var (
	twoSteps = Test{Name: "t", File: "t.yaml", Line: 1, steps: []step{{"deploy", "t.yaml", 5}, {"step 2", "t.yaml", 9}}}
	exit1    = proc.Exit{Code: 1, Status: "exit status 1"}
)

// reportOf returns a report with the given fields for each run. It adds the name and times.
func reportOf(runs ...string) []byte {
	for i, run := range runs {
		runs[i] = `{"name": "t", "startTime": "2026-01-01T00:00:00Z", "endTime": "2026-01-01T00:00:02Z", ` + run + `}`
	}
	return []byte(`{"tests": [` + strings.Join(runs, ",") + `]}`)
}

const (
	passedOld = `"steps": [{"name": "deploy", "operations": [{"type": "apply"}]}]`
	failedOld = `"steps": [{"name": "deploy"}, {"name": "step 2", "operations": [{"type": "assert", "failure": {"error":
		"------\nv1/Pod/a\n------\n* status.phase: Invalid value\n\n--- expected\n+++ actual"}}]}]`
	passedNew = `"status": "passed", "steps": [{"name": "deploy", "status": "passed", 
		"operations": [{"status": "passed"}]}]`
	failedNew = `"status": "failed", "steps": [{"name": "deploy", "status": "failed",
		"operations": [{"type": "script", "status": "failed", "failure": {"error": "exit status 3"}}]}]`
	finallyLog = "| 10:00:00 | t | step #2  | SCRIPT  | ERROR |\n" +
		"        === ERROR\n        exit status 4\n| 10:00:00 | t |"
)

func TestJudge(t *testing.T) {
	for name, c := range map[string]struct {
		e    processResult
		want string
	}{
		"v0.2.14 pass": {processResult{report: reportOf(passedOld)}, "pass:1: "},
		"v0.2.14 skip": {processResult{report: reportOf(`"skipped": true`)}, "skip:1: the test says skip: true"},
		"v0.2.14 fail": {
			processResult{exit: exit1, report: reportOf(failedOld)},
			"fail:9: step 2: assert: v1/Pod/a status.phase: Invalid value",
		},
		"v0.2.15 pass": {processResult{report: reportOf(passedNew)}, "pass:1: "},
		"v0.2.15 skip": {processResult{report: reportOf(`"status": "skipped"`)}, "skip:1: the test says skip: true"},
		"v0.2.15 fail": {
			processResult{exit: exit1, report: reportOf(failedNew)},
			`fail:5: step "deploy": script: exit status 3`,
		},
		"scenarios": {
			processResult{exit: exit1, report: reportOf(passedNew, failedNew)},
			`fail:5: step "deploy": script: exit status 3 (in 1 of 2 scenarios)`,
		},
		"a failure with exit 0": {processResult{report: reportOf(failedNew)}, `fail:5: step "deploy": script: exit status 3`},
		"an unknown status": {
			processResult{report: reportOf(`"status": "aborted"`)},
			"fail:1: Chainsaw reports it as aborted",
		},
		"a failure in finally": {
			processResult{exit: exit1, report: reportOf(passedNew), log: finallyLog},
			"fail:9: step 2: script: exit status 4 (chainsaw ended with exit status 1, though its report shows no failure)",
		},
		"an error in the log of a pass": {processResult{report: reportOf(passedNew), log: finallyLog}, "pass:1: "},
		"no report": {
			processResult{exit: exit1, log: "Error: no such host\n"},
			"fail:1: no such host (chainsaw ended with exit status 1 and wrote no report)",
		},
		"no report with exit 0": {
			processResult{exit: proc.Exit{Status: "exit status 0"}},
			"fail:1: chainsaw ended with exit status 0 and wrote no report",
		},
		"not in the report": {
			processResult{report: []byte("{}")},
			"not_run:1: chainsaw ended with exit status 0 without running it",
		},
		"left out by label": {
			processResult{report: []byte("{}"), selects: true},
			"skip:1: left out by Chainsaw's --selector",
		},
		"time-out": {
			processResult{exit: proc.Exit{TimedOut: true}, timeout: time.Minute},
			"fail:1: timed out after 1m0s; e2e.timeout sets the limit",
		},
	} {
		row := judge(twoSteps, c.e)
		if got := fmt.Sprintf("%s:%d: %s", row.Verdict, row.Line, row.Reason); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestTimeIncludesTheCleanup(t *testing.T) {
	report := reportOf(`"steps": [{"name": "@cleanup", "endTime": "2026-01-01T00:00:07Z"}]`)
	row := judge(twoSteps, processResult{report: report})
	if row.Elapsed != 7*time.Second {
		t.Errorf("got %s, want 7s", row.Elapsed)
	}
}

func TestAPassNeedsAWholeCleanReportAndExitZero(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		runs := rapid.SliceOfN(rapid.SampledFrom([]string{passedOld, passedNew, failedOld, failedNew}), 1, 3).Draw(t, "runs")
		report := reportOf(runs...)
		cut := rapid.SampledFrom([]int{0, 0, 1, 40}).Draw(t, "cut")
		code := rapid.IntRange(0, 1).Draw(t, "code")
		want := cut == 0 && code == 0 && !strings.Contains(string(report), "failure")
		row := judge(twoSteps, processResult{exit: proc.Exit{Code: code}, report: report[:len(report)-cut]})
		if row.Verdict.Red() == want {
			t.Fatalf("the verdict is %s", row.Verdict)
		}
	})
}

func FuzzJudge(f *testing.F) {
	f.Add(reportOf(failedOld), finallyLog)
	f.Add(reportOf(passedNew), "Error: x")
	f.Fuzz(func(t *testing.T, report []byte, log string) {
		row := judge(twoSteps, processResult{exit: exit1, report: report, log: trimLog(log)})
		if row.Verdict != result.Fail {
			t.Errorf("exit status 1 became %s", row.Verdict)
		}
	})
}
