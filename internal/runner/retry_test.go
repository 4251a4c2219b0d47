package runner

import (
	"context"
	"flag"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "1000")
	goleak.VerifyTestMain(m)
}

func ignore(result.Event) {}

// A run may be green only if every test came to a pass, or to a skip without
// ever failing, and nothing happened that a retry must not clear.
func TestNoSequenceOfAttemptsTurnsAnUnfinishedRunGreen(t *testing.T) {
	fates := rapid.SampledFrom([]string{
		"pass", "pass", "pass", "fail", "fail", "subtest fails", "skip", "race", "vanishes",
	})
	rapid.Check(t, func(t *rapid.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		seen := map[string][]string{}
		problem := false
		job := &Job{Suite: "p", Tests: []string{"A", "B"}, Run: func(_ context.Context, a Attempt) Outcome {
			suite := &result.Suite{}
			for _, name := range a.Tests {
				fate := fates.Draw(t, "fate")
				seen[name] = append(seen[name], fate)
				suite.Tests = append(suite.Tests, rowsFor(name, fate)...)
			}
			switch rapid.IntRange(0, 12).Draw(t, "mishap") {
			case 11:
				problem = true
				suite.Problems = []result.Problem{{Stage: "build"}}
			case 12:
				interrupt()
			}
			return Outcome{Suite: suite}
		}}
		options := &Options{Retries: rapid.IntRange(0, 3).Draw(t, "retries"), Emit: ignore}
		counts := worker{options: options, shared: &shared{}, emit: ignore}.runWithRetries(ctx, job).Counts()

		deserved := !problem
		everFailed := false
		for _, name := range job.Tests {
			fates := seen[name]
			last := fates[len(fates)-1]
			endedWell := last == "pass" || (last == "skip" && len(fates) == 1)
			deserved = deserved && fates[0] != "vanishes" && !slices.Contains(fates, "race") && endedWell
			everFailed = everFailed || len(fates) > 1
		}
		if counts.Red() == deserved || (deserved && everFailed != (counts.Flaky > 0)) {
			t.Fatalf("attempts %v, problem %v, came to %+v", seen, problem, counts)
		}
	})
}

func rowsFor(name, fate string) []*result.Test {
	top := &result.Test{Name: name, Verdict: result.Pass}
	sub := &result.Test{Name: name + "/sub", Parent: name, Verdict: result.Pass}
	switch fate {
	case "vanishes":
		return nil
	case "skip":
		return []*result.Test{{Name: name, Verdict: result.Skip}}
	case "fail":
		top.Verdict = result.Fail
	case "subtest fails", "race":
		top.Verdict = result.Fail
		sub.Verdict = result.Fail
		sub.Final = fate == "race"
	}
	return []*result.Test{top, sub}
}

func TestARetryMustRunTheSubtestThatFailed(t *testing.T) {
	for sub, want := range map[string]result.Verdict{"": result.Fail, "A/0xc0ffee": result.Flaky} {
		suite := &result.Suite{Tests: rowsFor("A", "subtest fails")}
		again := &result.Suite{Tests: rowsFor("A", "pass")}
		again.Tests[1].Name = sub
		if sub == "" {
			again.Tests = again.Tests[:1]
		}
		mergeRetry(suite, again, "A")
		if suite.Tests[0].Verdict != want {
			t.Errorf("with the subtest %q in the retry, the test is %s", sub, suite.Tests[0].Verdict)
		}
	}
}
