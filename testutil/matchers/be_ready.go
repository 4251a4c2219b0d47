package matchers

import (
	"fmt"
	"strings"

	"github.com/onsi/gomega/types"
)

// BeReady matches a slice that holds a condition of type "Ready" whose status is
// "True" or true. It takes the same slices as [HaveCondition].
func BeReady() types.GomegaMatcher {
	return readyMatcher{conditionMatcher{"Ready", "True"}}
}

type readyMatcher struct{ conditionMatcher }

func (readyMatcher) FailureMessage(actual any) string {
	return "Expected Ready=True among the conditions:" + statusLines(actual)
}

func (readyMatcher) NegatedFailureMessage(actual any) string {
	return "Expected no Ready=True among the conditions:" + statusLines(actual)
}

func statusLines(actual any) string {
	conditions, _ := readConditions(actual) // Match has already reported any error
	if len(conditions) == 0 {
		return "\n  (no conditions)"
	}
	var lines strings.Builder
	for _, c := range conditions {
		fmt.Fprintf(&lines, "\n  %s=%s%s", c.conditionType, c.status, c.explanation())
	}
	return lines.String()
}
