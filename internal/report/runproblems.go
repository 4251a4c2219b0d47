package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// wholeRun is the suite name that reports give to the problems of a whole run.
const wholeRun = "plextest"

// runProblems says why a run is red when no test or tier has a failure to show: a policy,
// a signal, or nothing to run. With them, no format is green when the exit code is not.
func runProblems(run *result.Run) (found []result.Problem) {
	summary := run.Summary()
	add := func(stage, reason string, details []string) {
		found = append(found, result.Problem{Stage: stage, Reason: reason, Output: firstLines(details)})
	}
	if skipped := rowsWith(run, result.Skip); run.Policy.FailOnSkip && len(skipped) > 0 {
		count := english.Plural(len(skipped), "test was", "tests were")
		add("fail-on-skip", "--fail-on-skip: "+count+" skipped", skipped)
	}
	if flaky := rowsWith(run, result.Flaky); run.Policy.FailOnFlaky && len(flaky) > 0 {
		count := english.Plural(len(flaky), "test", "")
		add("fail-on-flaky", "--fail-on-flaky: "+count+" passed only on a retry", flaky)
	}
	if over := overruns(run); run.Policy.EnforceBudgets && len(over) > 0 {
		count := english.Plural(len(over), "budget was", "budgets were")
		add("enforce-budgets", "--enforce-budgets: "+count+" exceeded", over)
	}
	found = append(found, gateProblems(run)...)
	switch {
	case summary.Outcome == result.OutcomeInterrupted:
		add("interrupted", fmt.Sprintf("the run was ended by signal %d", run.Signal), nil)
	case summary.Outcome == result.OutcomeNoTests:
		add("no-tests", "there was no test to run", tierStates(run))
	case summary.Outcome != result.OutcomePassed && !summary.Counts.Red() && len(found) == 0:
		add("run", "a tier did not pass", tierStates(run))
	}
	return found
}

func rowsWith(run *result.Run, verdict result.Verdict) (rows []string) {
	for _, tier := range run.Tiers {
		for suite, test := range tier.Rows() {
			if test.Verdict == verdict {
				rows = append(rows, strings.TrimSuffix(suite.Name+" "+test.Name+": "+test.Reason, ": "))
			}
		}
	}
	return rows
}

func overruns(run *result.Run) (over []string) {
	for _, tier := range run.Tiers {
		whole := result.Timing{
			Suite: "the " + tier.ID.String(), Test: "tier", Elapsed: tier.TestTime, Limit: tier.Budget.Suite,
		}
		for _, timing := range slices.Concat([]result.Timing{whole}, tier.SlowTests(), tier.Fixtures()) {
			if timing.Over() {
				over = append(over, fmt.Sprintf("%s: %s of %s",
					timingName(timing), formatDuration(timing.Elapsed), formatLimit(timing.Limit)))
			}
		}
	}
	return over
}

func tierStates(run *result.Run) (states []string) {
	for _, tier := range run.Tiers {
		states = append(states, tier.ID.String()+": "+cmp.Or(tier.Note, statusWord(tier.Status)))
	}
	return states
}

func firstLines(lines []string) string {
	const most = 100
	var out strings.Builder
	for _, line := range lines[:min(most, len(lines))] {
		out.WriteString(oneLine(line) + "\n")
	}
	if len(lines) > most {
		fmt.Fprintf(&out, "and %d more\n", len(lines)-most)
	}
	return out.String()
}
