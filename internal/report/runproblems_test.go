package report

import (
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func written(t rapid.TB, format Format, run *result.Run) string {
	var out strings.Builder
	var err error
	if format.Stream == nil {
		err = format.Write(&out, run)
	} else {
		handle := format.Stream(&out)
		replay(run, func(e result.Event) { err = handle(e) })
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func anyRun(t *rapid.T) *result.Run {
	flag := rapid.Bool()
	run := &result.Run{
		Policy: result.Policy{
			FailOnSkip: flag.Draw(t, "skip"), FailOnFlaky: flag.Draw(t, "flaky"),
			EnforceBudgets: flag.Draw(t, "budgets"),
		},
		Signal: rapid.SampledFrom([]int{0, 0, 0, 2}).Draw(t, "signal"),
	}
	verdicts := rapid.SampledFrom([]result.Verdict{
		result.Pass, result.Skip, result.Flaky, result.Pass, result.NotRun, result.Fail, "odd",
	})
	for range rapid.IntRange(1, 2).Draw(t, "tiers") {
		suite := &result.Suite{Name: "p"}
		for _, verdict := range rapid.SliceOfN(verdicts, 0, 2).Draw(t, "verdicts") {
			suite.Tests = append(suite.Tests, &result.Test{Name: "T", Verdict: verdict, Elapsed: time.Second})
		}
		limits := rapid.SampledFrom([]time.Duration{0, 0, 1})
		tier := &result.Tier{ID: result.TierID{Tier: "unit"}, TestTime: time.Second, Suites: []*result.Suite{suite}}
		tier.Budget = result.Budget{Suite: limits.Draw(t, "tier budget"), Test: limits.Draw(t, "test budget")}
		ifEmpty := rapid.SampledFrom([]result.Status{
			result.StatusNoTests, result.StatusUnaffected, result.StatusAbsent, result.StatusNotRun,
		})
		tier.Judge(run.Policy, ifEmpty.Draw(t, "if empty"))
		run.Tiers = append(run.Tiers, tier)
	}
	return run
}

func TestAReportIsRedJustWhenTheRunIs(t *testing.T) {
	holds := func(texts ...string) func(string) bool {
		return func(report string) bool {
			return strings.Contains(report, texts[0]) || strings.Contains(report, texts[len(texts)-1])
		}
	}
	isRed := map[string]func(string) bool{
		"junit":   holds("<failure", "<error"),
		"html":    holds(`<header class="bad">`),
		"go_json": holds(`"Action":"fail"`),
		"markdown": func(report string) bool {
			word, _, _ := strings.Cut(strings.TrimPrefix(report, "# plextest: "), "\n")
			return !strings.Contains("PASS FLAKY SKIPPED UNAFFECTED", word)
		},
	}
	rapid.Check(t, func(t *rapid.T) {
		run := anyRun(t)
		red := run.Summary().Outcome != result.OutcomePassed
		for _, format := range Formats {
			if judge := isRed[format.Key]; judge != nil && judge(written(t, format, run)) != red {
				t.Fatalf("red is %t, but the report is:\n%s", red, written(t, format, run))
			}
		}
		var out strings.Builder
		if err := (&Actions{Out: &out}).Report(run); err != nil || strings.Contains(out.String(), "::error ") != red {
			t.Fatalf("red is %t, but the annotations are (%v):\n%s", red, err, out.String())
		}
	})
}

func TestTheReasonIsInTheTextThatCISystemsShow(t *testing.T) {
	long := strings.Repeat("waiting\n", 1000)
	for _, output := range []string{"", "starting\n", long + "timed out after 1s\n" + long} {
		run := runOf("script", &result.Test{
			Name: "a", Verdict: result.Fail, Reason: "timed out after 1s", Output: output,
		})
		var annotations strings.Builder
		err := (&Actions{Out: &annotations}).Report(run)
		if err != nil || strings.Count(annotations.String(), "timed out") != 1 {
			t.Errorf("%v: the annotation is %.200q", err, annotations.String())
		}
		var parsed struct {
			Text string `xml:"testsuite>testcase>failure"`
		}
		err = xml.Unmarshal([]byte(written(t, Formats[0], run)), &parsed)
		if err != nil || strings.Count(parsed.Text, "timed out") != 1 {
			t.Errorf("%v: the failure's text is %.200q", err, parsed.Text)
		}
	}
}

func TestNoReportInALogHoldsAWorkflowCommand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		run := runSaying(hostile.Draw(t, "text") + "\n ::add-mask::x ###[error]")
		for _, format := range Formats {
			var log strings.Builder
			w := format.Disarmed(&log)
			report := written(t, format, run)
			for i := 0; i < len(report); i += 2 {
				_, _ = w.Write([]byte(report[i:min(i+2, len(report))]))
			}
			err := w.Close()
			if err != nil || workflowCommand.MatchString(log.String()) || strings.Contains(log.String(), "##[") {
				t.Fatalf("%v: %s wrote %q", err, format.Key, log.String())
			}
			var back result.Run
			if format.Key == "json" && (json.Unmarshal([]byte(log.String()), &back) != nil ||
				!strings.HasSuffix(back.Tiers[0].Suites[0].Tests[0].Output, "###[error]")) {
				t.Fatalf("the JSON no longer says the same: %s", log.String())
			}
		}
	})
}
