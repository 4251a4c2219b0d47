package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// section is a titled list at the end of a report.
type section struct {
	title string
	items []item
}

// item is a count or a time, and what it belongs to.
type item struct{ figure, text string }

// reasonSections lists a tier's skipped and unstarted tests.
func reasonSections(tier *result.Tier, policy result.Policy) []section {
	skipped := "Skipped in " + tier.ID.String()
	if policy.FailOnSkip {
		skipped += ", which --fail-on-skip makes red"
	}
	return withItems(section{skipped, byReason(tier, result.Skip)}, notRunSection(tier))
}

func notRunSection(tier *result.Tier) section {
	return section{"Not run in " + tier.ID.String(), byReason(tier, result.NotRun)}
}

func notRunSections(run *result.Run) (sections []section) {
	for _, tier := range run.Tiers {
		sections = append(sections, notRunSection(tier))
	}
	return withItems(sections...)
}

// byReason counts the tests with a verdict for each reason, the commonest first.
func byReason(tier *result.Tier, verdict result.Verdict) (items []item) {
	var reasons []string
	tests := map[string][]string{}
	for suite, test := range tier.Rows() {
		if test.Verdict != verdict {
			continue
		}
		reason := cmp.Or(test.Reason, "no reason given")
		explains := func(p result.Problem) bool { return p.Reason == reason && p.Output != "" }
		if verdict == result.NotRun && slices.ContainsFunc(suite.Problems, explains) {
			// The problem is shown as a cause, once for all the packages that have it.
			reason = "their package failed"
		}
		if tests[reason] == nil {
			reasons = append(reasons, reason)
		}
		tests[reason] = append(tests[reason], test.Name)
	}
	slices.SortStableFunc(reasons, func(a, b string) int { return cmp.Compare(len(tests[b]), len(tests[a])) })
	for _, reason := range reasons {
		items = append(items, item{fmt.Sprint(len(tests[reason])), reason + " (" + examples(tests[reason]) + ")"})
	}
	return items
}

func examples(tests []string) string {
	const shown = 3
	if len(tests) <= shown {
		return strings.Join(tests, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(tests[:shown], ", "), len(tests)-shown)
}

// timeSections lists where a tier's time went.
func timeSections(tier *result.Tier) []section {
	over := section{title: fmt.Sprintf("Over the %s test budget of %s", tier.ID, formatLimit(tier.Budget.Test))}
	for _, timing := range tier.SlowTests() {
		over.items = append(over.items, item{formatDuration(timing.Elapsed), timingName(timing)})
	}
	fixtures := section{title: "Fixture start times in " + tier.ID.String()}
	seen := map[string]bool{}
	for _, timing := range tier.Fixtures() {
		// A service's time was shown when it started.
		shown := seen[timing.Fixture] || strings.HasPrefix(timing.Fixture, result.ServicePrefix)
		if timing.Over() {
			text := timingName(timing) + ": OVER its budget of " + formatLimit(timing.Limit)
			fixtures.items = append(fixtures.items, item{formatDuration(timing.Elapsed), text})
		} else if !shown {
			fixtures.items = append(fixtures.items, item{formatDuration(timing.Elapsed), timingName(timing)})
		}
		seen[timing.Fixture] = true
	}
	slowed := section{title: "Much slower than recorded in " + tier.ID.String()}
	for _, timing := range tier.SlowedTests() {
		text := timingName(timing) + ", was " + formatDuration(timing.Limit)
		slowed.items = append(slowed.items, item{formatDuration(timing.Elapsed), text})
	}
	return withItems(over, fixtures, slowed, stressSection(tier))
}

func stressSection(tier *result.Tier) section {
	var failing, steady []item
	for suite, test := range tier.Rows() {
		if s := test.Stress; s != nil && test.Parent == "" {
			rate := item{fmt.Sprintf("%d/%d", s.Failures, s.Runs), suite.Name + " " + test.Name}
			if s.Failures > 0 {
				failing = append(failing, rate)
			} else {
				steady = append(steady, rate)
			}
		}
	}
	return section{"Failures per run under stress in " + tier.ID.String(), append(failing, steady...)}
}

func withItems(sections ...section) []section {
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.items) == 0 })
}

const mostItems = 20

// shown returns the first items, and a line for the rest if there are more.
func (s section) shown(most int) (items []item, rest string) {
	if len(s.items) <= most {
		return s.items, ""
	}
	return s.items[:most], fmt.Sprintf("and %d more; --json has them all", len(s.items)-most)
}

func (s section) text() string {
	var lines []string
	items, rest := s.shown(mostItems)
	for _, item := range items {
		lines = append(lines, item.figure+"  "+item.text)
	}
	return strings.TrimSpace(strings.Join(append(lines, rest), "\n"))
}
