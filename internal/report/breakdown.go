package report

import (
	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// breakdown accounts for all of a run's failed tests and problems, or for its flaky or its quarantined tests.
type breakdown struct {
	// causes has the commonest first.
	causes []cause
	// parents have no cause of their own. Go fails a test when one of its subtests fails.
	parents []finding
}

// breakDown divides a run's causes, and finds the tests that its counts include and its causes do not.
func breakDown(run *result.Run, causes []cause) (failed, flaky, quarantined breakdown) {
	of := func(f finding) *breakdown {
		switch {
		case f.flaky:
			return &flaky
		case f.quarantined:
			return &quarantined
		}
		return &failed
	}
	for _, c := range commonestFirst(causes) {
		b := of(c.finding)
		b.causes = append(b.causes, c)
	}
	for _, tier := range run.Tiers {
		for _, suite := range tier.Suites {
			_, parents := splitFindings(suite)
			for _, f := range parents {
				b := of(f)
				b.parents = append(b.parents, f)
			}
		}
	}
	return failed, flaky, quarantined
}

// size returns the number of tests and problems.
func (b breakdown) size() int {
	size := len(b.parents)
	for _, c := range b.causes {
		size += len(c.members)
	}
	return size
}

// describeParents returns the words that follow the number of parents.
func (b breakdown) describeParents() string {
	return english.PluralWord(len(b.parents), "parent test", "") + " that failed only because a subtest did"
}
