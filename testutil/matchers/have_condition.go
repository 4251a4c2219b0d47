package matchers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onsi/gomega/types"
)

// HaveCondition matches a slice that holds a condition of this type and status,
// compared case-sensitively. It takes a []metav1.Condition, or any slice of structs
// with a string Type and a string or bool Status.
//
// A bool status matches both "True" and "true", or both "False" and "false". Any other kind of
// value fails the assertion, even when it is negated.
func HaveCondition(conditionType, status string) types.GomegaMatcher {
	return conditionMatcher{conditionType, status}
}

type conditionMatcher struct{ conditionType, status string }

func (m conditionMatcher) Match(actual any) (bool, error) {
	conditions, err := readConditions(actual)
	return slices.ContainsFunc(conditions, func(c condition) bool { return c.is(m.conditionType, m.status) }), err
}

func (m conditionMatcher) FailureMessage(actual any) string {
	wrongStatus := func(c condition) bool { return c.conditionType == m.conditionType }
	return fmt.Sprintf("Expected the conditions to include %s (- observed, + expected):\n%s+ %[1]s",
		pair(m.conditionType, m.status), diffLines(actual, wrongStatus))
}

func (m conditionMatcher) NegatedFailureMessage(actual any) string {
	unwanted := func(c condition) bool { return c.is(m.conditionType, m.status) }
	return fmt.Sprintf("Expected the conditions not to include %s (- unwanted):\n%s",
		pair(m.conditionType, m.status), strings.TrimSuffix(diffLines(actual, unwanted), "\n"))
}

func diffLines(actual any, removed func(condition) bool) string {
	conditions, _ := readConditions(actual) // Match has already reported any error
	if len(conditions) == 0 {
		return "  (no conditions)\n"
	}
	var lines strings.Builder
	for _, c := range conditions {
		mark := " "
		if removed(c) {
			mark = "-"
		}
		fmt.Fprintf(&lines, "%s %s%s\n", mark, pair(c.conditionType, c.status), c.explanation())
	}
	return lines.String()
}

func pair(conditionType, status string) string {
	return fmt.Sprintf("{%s, %s}", conditionType, status)
}
