package report

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// finding is a failure, a problem or a flaky test, as every report shows it.
type finding struct {
	flaky                            bool
	title                            string
	reason, output, file, rerun, log string
	line                             int
	// suite, and either test with its top-level name or a problem's stage, say whose it is.
	suite, test, top, stage string
	// flag is one that the package's test binary does not define.
	flag string
}

func (f finding) label() string {
	if f.flaky {
		return "FLAKY"
	}
	return "FAIL"
}

// findings lists what went wrong in a tier. It leaves out a parent that has
// nothing to say beyond its subtests.
func findings(tier *result.Tier) iter.Seq[finding] {
	return func(yield func(finding) bool) {
		for _, suite := range append([]*result.Suite{{Name: tier.ID.String(), Problems: tier.Problems}}, tier.Suites...) {
			for _, p := range suite.Problems {
				if !yield(problemFinding(suite, p)) {
					return
				}
			}
			explained := map[result.Verdict]map[string]bool{}
			for _, test := range suite.Tests {
				if test.Verdict == result.Pass || test.Verdict == result.Skip || test.Verdict == result.NotRun {
					continue
				}
				if explained[test.Verdict] == nil {
					explained[test.Verdict] = suite.Parents(func(sub *result.Test) bool { return sub.Verdict == test.Verdict })
				}
				if f := testFinding(suite, test); (f.output != "" || !explained[test.Verdict][test.Name]) && !yield(f) {
					return
				}
			}
		}
	}
}

func problemFinding(suite *result.Suite, p result.Problem) finding {
	f := finding{
		suite: suite.Name, stage: p.Stage, flag: undefinedFlag(p.Output),
		title: fmt.Sprintf("%s [%s]", suite.Name, p.Stage), reason: p.Reason, output: p.Output,
		file: p.File, line: p.Line, rerun: p.RerunCommand(), log: p.Log,
	}
	if f.flag != "" {
		f.reason, f.output = "flag provided but not defined: "+f.flag, ""
	}
	return f
}

func testFinding(suite *result.Suite, test *result.Test) finding {
	f := finding{
		suite: suite.Name, test: test.Name, top: test.Top(),
		flaky: test.Verdict == result.Flaky, title: suite.Name + " " + test.Name,
		reason: test.Reason, output: test.Output, file: test.File, line: test.Line, rerun: test.RerunCommand(), log: test.Log,
	}
	switch attempts := len(test.Failures) + 1; {
	case test.Stress != nil:
		f.title += " (" + failureRate(test.Stress) + ")"
	case f.flaky:
		f.title += fmt.Sprintf(" (passed on attempt %d)", attempts)
	case attempts > 1:
		f.title += fmt.Sprintf(" (failed %d attempts)", attempts)
	default:
		f.title += " (" + duration(test.Elapsed) + ")"
	}
	if f.flaky && len(test.Failures) > 0 {
		f.reason, f.output = test.Failures[0].Reason, test.Failures[0].Output
	}
	return f
}

// explanation is the output, led by the reason unless the output gives it.
func explanation(reason, output string) string {
	if !strings.Contains(output, reason) {
		return strings.TrimSuffix(reason+"\n"+output, "\n")
	}
	return output
}

func failureRate(s *result.Stress) string {
	return fmt.Sprintf("%d of %d runs failed, %.1f%%", s.Failures, s.Runs, 100*float64(s.Failures)/float64(max(1, s.Runs)))
}

var outcomeWords = map[result.Outcome]string{
	result.OutcomeOverBudget: "OVER BUDGET", result.OutcomeNoTests: "NO TESTS",
	result.OutcomeFailed: "FAIL", result.OutcomeFault: "FAIL", result.OutcomeInterrupted: "INTERRUPTED",
}

// headline gives a run's summary as a word and its counts.
func headline(run *result.Run) (word, counts string) {
	summary := run.Summary()
	n := summary.Counts
	counts = fmt.Sprintf("%d passed, %d failed", n.Passed, n.Failed)
	if n.Passed, n.Failed = 0, 0; n != (result.Counts{}) {
		counts += ", " + tally(n)
	}
	return cmp.Or(outcomeWords[summary.Outcome], statusWord(summary.Status)), counts
}
