package playwright

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/proc"
)

const (
	passed  = `"status": "expected", "expectedStatus": "passed", "results": [{"status": "passed", "duration": 1500}]`
	failure = `{"status": "failed", "errors": [{"message": "\u001b[31mError: no\u001b[39m\nmore",
		"location": {"file": "/r/web/page.ts", "line": 40}}],
		"steps": [{"title": "fine"}, {"title": "log in", "error": {}, "steps": [{"title": "click", "error": {}}]}]}`
	failed  = `"status": "unexpected", "expectedStatus": "passed", "results": [` + failure + `]`
	flaky   = `"status": "flaky", "expectedStatus": "passed", "results": [` + failure + `, {"status": "passed"}]`
	skipped = `"status": "skipped", "expectedStatus": "skipped",
		"annotations": [{"type": "fixme", "description": "later"}]`
	notReached = `"status": "skipped", "expectedStatus": "passed", "results": [{"status": "skipped"}]`
	cutShort   = `"status": "skipped", "expectedStatus": "passed", "results": [{"status": "interrupted"}]`
	fixedBug   = `"status": "unexpected", "expectedStatus": "failed", "results": [{"status": "passed"}]`
)

var exit1 = proc.Exit{Code: 1, Status: "exit status 1"}

// reportOf has one spec, with the given fields for each of its projects.
func reportOf(errors string, tests ...string) []byte {
	return fmt.Appendf(nil, `{"config": {"rootDir": "/r/web"}, "errors": [%s],
		"suites": [{"title": "a.spec.ts", "file": "a.spec.ts",
		"suites": [{"title": "cart", "specs": [{"title": "adds", "file": "a.spec.ts", "line": 3, "tests": [{%s}]}]}]}]}`,
		errors, strings.Join(tests, "}, {"))
}

func summary(wanted []Spec, e processResult) (lines []string) {
	suite := judge(filepath.FromSlash("/r"), wanted, e)
	for _, row := range suite.Tests {
		name := strings.TrimPrefix(row.Name, "a.spec.ts › cart › ")
		line := fmt.Sprintf("%s %s %s:%d %d %s", name, row.Verdict, row.File, row.Line, len(row.Failures), row.Reason)
		lines = append(lines, line)
	}
	for _, problem := range suite.Problems {
		lines = append(lines, "problem: "+problem.Reason)
	}
	return lines
}

func TestJudge(t *testing.T) {
	const pass, fail = "adds pass web/a.spec.ts:3 0 ", `adds fail web/page.ts:40 0 step "log in › click": Error: no`
	for name, c := range map[string]struct {
		e    processResult
		want []string
	}{
		"pass":  {processResult{report: reportOf("", passed)}, []string{pass}},
		"fail":  {processResult{exit: exit1, report: reportOf("", failed)}, []string{fail}},
		"flaky": {processResult{report: reportOf("", flaky)}, []string{"adds flaky web/page.ts:40 1 "}},
		"skip":  {processResult{report: reportOf("", skipped)}, []string{"adds skip web/a.spec.ts:3 0 later"}},
		"interrupted": {
			processResult{exit: exit1, report: reportOf("", cutShort)},
			[]string{"adds fail web/a.spec.ts:3 0 the run was interrupted"},
		},
		"test.fail that passes": {
			processResult{exit: exit1, report: reportOf("", fixedBug)},
			[]string{"adds fail web/a.spec.ts:3 0 passed, but test.fail says that it should fail"},
		},
		"stopped early": {
			processResult{exit: exit1, report: reportOf(`{"message": "Testing stopped early after 1"}`, failed, notReached)},
			[]string{
				fail,
				"adds #2 not_run web/a.spec.ts:3 0 Playwright stopped before it, or something that it depends on failed",
			},
		},
		"global teardown": {
			processResult{exit: exit1, report: reportOf(`{"message": "Error: down"}`, passed)},
			[]string{pass, "problem: Error: down"},
		},
		"clean report": {
			processResult{exit: exit1, report: reportOf("", passed)},
			[]string{pass, "problem: playwright ended with exit status 1, though its report shows no failure"},
		},
		"no report": {
			processResult{exit: exit1, log: "\nSyntaxError\nat x"},
			[]string{"problem: playwright ended with exit status 1 and wrote no report: SyntaxError"},
		},
		"time-out": {
			processResult{exit: proc.Exit{TimedOut: true}, report: reportOf("", passed)},
			[]string{pass, "problem: playwright timed out; e2e.timeout sets the limit"},
		},
	} {
		if diff := cmp.Diff(c.want, summary(nil, c.e)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAFailedDependencyIsReportedBesideTheWantedSpecs(t *testing.T) {
	report := reportOf(
		"",
		`"projectName": "setup", `+failed,
		`"projectName": "other", `+passed,
		`"projectName": "mine", `+notReached,
	)
	wanted := []Spec{{Name: "a.spec.ts › cart › adds [mine]", project: "mine"}}
	got := summary(wanted, processResult{exit: exit1, report: report})
	if len(got) != 2 || !strings.HasPrefix(got[0], "adds [setup] fail") ||
		!strings.HasPrefix(got[1], "adds [mine] not_run") {
		t.Errorf("got %q", got)
	}
}

func TestEverySpecGetsARowOfItsOwnAndNoFailureIsLost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		outcomes := rapid.SampledFrom([]string{passed, flaky, skipped, failed, notReached, cutShort})
		tests := rapid.SliceOfN(outcomes, 1, 5).Draw(t, "tests")
		code := rapid.IntRange(0, 1).Draw(t, "code")
		suite := judge("/r", nil, processResult{exit: proc.Exit{Code: code}, report: reportOf("", tests...)})
		names := map[string]bool{}
		red := code != 0
		for i, row := range suite.Tests {
			names[row.Name] = true
			red = red || tests[i] == failed || tests[i] == notReached || tests[i] == cutShort
		}
		if len(names) != len(tests) || suite.Counts().Red() != red {
			t.Fatalf("%d names, counts %+v", len(names), suite.Counts())
		}
	})
}

func FuzzJudge(f *testing.F) {
	f.Add(reportOf("", passed, flaky))
	f.Add(reportOf("{}", failed))
	f.Fuzz(func(t *testing.T, report []byte) {
		if suite := judge("/r", nil, processResult{exit: exit1, report: report}); !suite.Counts().Red() {
			t.Errorf("exit status 1 became %+v", suite.Counts())
		}
	})
}
