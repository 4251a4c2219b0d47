package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// finding is a failure, a problem, or a flaky or quarantined test, as every report shows it.
type finding struct {
	// row is the *result.Test or *result.Problem that the finding is about.
	row                              any
	flaky, quarantined               bool
	title                            string
	reason, output, file, rerun, log string
	line                             int
	// A test's finding has test and its top-level name, top. A problem's has stage.
	suite, test, top, stage string
	// rerunParts is rerun in fields. Results of earlier releases lack it.
	rerunParts *result.Rerun
	notes      []result.Note
	// flag is one that the package's test binary does not define.
	flag string
}

func (f finding) label() string {
	switch {
	case f.flaky:
		return "FLAKY"
	case f.quarantined:
		return "QUARANTINED"
	}
	return "FAIL"
}

// suitesOf returns a tier's suites, preceded by one that holds the tier's own problems if it has any.
func suitesOf(tier *result.Tier) []*result.Suite {
	if len(tier.Problems) == 0 {
		return tier.Suites
	}
	own := &result.Suite{Name: tier.ID.String(), Problems: tier.Problems}
	return append([]*result.Suite{own}, tier.Suites...)
}

// findings lists what went wrong in a tier.
func findings(tier *result.Tier) (found []finding) {
	for _, suite := range suitesOf(tier) {
		found = append(found, suiteFindings(suite)...)
	}
	return found
}

func suiteFindings(suite *result.Suite) []finding {
	found, _ := splitFindings(suite)
	return found
}

// splitFindings sets apart the parents that have no output and the same verdict as one of their subtests.
func splitFindings(suite *result.Suite) (found, parents []finding) {
	for i := range suite.Problems {
		found = append(found, problemFinding(suite, &suite.Problems[i]))
	}
	isParent := map[result.Verdict]map[string]bool{}
	for _, test := range suite.Tests {
		verdict := test.Verdict
		if verdict == result.Pass || verdict == result.Skip || verdict == result.NotRun {
			continue
		}
		if isParent[verdict] == nil {
			isParent[verdict] = suite.Parents(func(sub *result.Test) bool { return sub.Verdict == verdict })
		}
		if f := testFinding(suite, test); f.output == "" && isParent[verdict][test.Name] {
			parents = append(parents, f)
		} else {
			found = append(found, f)
		}
	}
	return found, parents
}

func problemFinding(suite *result.Suite, p *result.Problem) finding {
	f := finding{
		row: p, suite: suite.Name, stage: p.Stage, flag: undefinedFlag(p.Output),
		title: fmt.Sprintf("%s [%s]", suite.Name, p.Stage), reason: p.Reason, output: p.Output,
		file: p.File, line: p.Line, rerun: p.RerunCommand(), rerunParts: p.Rerun, log: p.Log,
	}
	if f.flag != "" {
		f.reason = "flag provided but not defined: " + f.flag
		f.output = ""
	}
	return f
}

func testFinding(suite *result.Suite, test *result.Test) finding {
	f := finding{
		row: test, suite: suite.Name, test: test.Name, top: test.Top(),
		flaky: test.Verdict == result.Flaky, title: suite.Name + " " + test.Name,
		reason: test.Reason, output: test.Output,
		file: test.File, line: test.Line, rerun: test.RerunCommand(), rerunParts: test.Rerun, log: test.Log,
	}
	f.quarantined = test.Verdict == result.Quarantined
	f.notes = test.Notes
	passedOnRetry := f.flaky || (f.quarantined && test.Note(result.NoteChance) != nil)
	switch attempts := len(test.Failures) + 1; {
	case test.Stress != nil:
		f.title += " (" + failureRate(test.Stress) + ")"
	case passedOnRetry && len(test.Failures) > 0, f.flaky:
		f.title += fmt.Sprintf(" (passed on attempt %d)", attempts)
	case attempts > 1:
		f.title += fmt.Sprintf(" (failed %d attempts)", attempts)
	default:
		f.title += " (" + formatDuration(test.Elapsed) + ")"
	}
	if passedOnRetry && len(test.Failures) > 0 {
		f.reason = test.Failures[0].Reason
		f.output = test.Failures[0].Output
	}
	return f
}

// explanation returns the output, preceded by the reason unless the output contains it.
func explanation(reason, output string) string {
	if !strings.Contains(output, reason) {
		return strings.TrimSuffix(reason+"\n"+output, "\n")
	}
	return output
}

func failureRate(s *result.Stress) string {
	percentage := 100 * float64(s.Failures) / float64(max(1, s.Runs))
	return fmt.Sprintf("%d of %d runs failed, %.1f%%", s.Failures, s.Runs, percentage)
}

var outcomeWords = map[result.Outcome]string{
	result.OutcomeOverBudget: "OVER BUDGET", result.OutcomeUnderCovered: "LOW COVERAGE",
	result.OutcomeNoTests: "NO TESTS",
	result.OutcomeFailed:  "FAIL", result.OutcomeFault: "FAIL", result.OutcomeInterrupted: "INTERRUPTED",
}

// verdictOf returns a run's verdict as a word, and its counts.
func verdictOf(run *result.Run) (word, counts string) {
	summary := run.Summary()
	n := summary.Counts
	counts = fmt.Sprintf("%d passed, %d failed", n.Passed, n.Failed)
	n.Passed = 0
	n.Failed = 0
	if others := formatCounts(n); others != "" {
		counts += ", " + others
	}
	return cmp.Or(outcomeWords[summary.Outcome], statusWord(summary.Status)), counts
}
