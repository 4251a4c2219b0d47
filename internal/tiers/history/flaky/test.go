package flaky

import (
	"math"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Cause says what made a test both pass and fail.
type Cause string

// The causes.
const (
	// Chance says that it did so among the same tests, in the same order.
	Chance Cause = "chance"
	// Order says that the other tests, or their order, always differed.
	Order Cause = "order"
)

// Test is what a log shows of one top-level test or case.
type Test struct {
	Tier  result.TierID `json:"tier"`
	Suite string        `json:"suite"`
	// Name is that of the subtest, if every failure was in the same one.
	Name string `json:"test"`
	// Cause is empty for a test that has never passed and failed on the same code, or was mended since.
	Cause Cause `json:"cause"`
	// Failures and Attempts leave out the code on which it only ever failed.
	Failures int     `json:"failures"`
	Attempts int     `json:"attempts"`
	Rate     float64 `json:"rate"`
	// Cost is the time of the failed attempts, and of the retries that they caused.
	Cost        time.Duration `json:"cost_ns"`
	LastFailure time.Time     `json:"last_failure"`
	LastReason  string        `json:"last_reason,omitempty"`

	// streak counts the passes since it last failed in any way, and needed is the streak that shows it mended.
	streak, needed int
	// unchanged says that it last ran on the code on which it last passed and failed.
	unchanged bool
}

// The limits on the passes in a row that show a test to be mended.
const (
	fewestPasses = 3
	mostPasses   = 50
	// unknownPasses is for a test that has no failure on record.
	unknownPasses = 10
)

// passesNeeded returns a streak that a test with this failure rate has less than one chance in ten to reach.
func passesNeeded(rate float64) int {
	return int(min(max(math.Ceil(math.Log(0.1)/math.Log(1-rate)), fewestPasses), mostPasses))
}

// sighting is a test's part in a run.
type sighting struct {
	*run
	failure
}

func (s *suiteLog) sightings(name string) (all []sighting) {
	for _, r := range s.Runs {
		if f := r.Failed[name]; f != nil {
			all = append(all, sighting{r, *f})
		} else if _, passed := slices.BinarySearch(s.Lists[r.List], name); passed {
			all = append(all, sighting{r, failure{Passes: r.Rounds}})
		}
	}
	return all
}

// conditions are what two runs have in common. A run without a fingerprint has nothing in common with another.
type conditions struct {
	fingerprint, order string
	only               *run
}

func (s sighting) code() conditions {
	if s.Fingerprint == "" {
		return conditions{only: s.run}
	}
	return conditions{fingerprint: s.Fingerprint}
}

func (s sighting) codeAndOrder() conditions {
	c := s.code()
	c.order = s.Order
	return c
}

// Test weighs the runs of a top-level test or case.
func (l *Log) Test(suite, name string) Test {
	t := Test{Tier: l.Tier, Suite: suite, Name: name, needed: unknownPasses}
	if l.Suites[suite] == nil {
		return t
	}
	sightings := l.Suites[suite].sightings(name)
	passedUnder := map[conditions]bool{}
	for _, s := range sightings {
		if s.Passes > 0 {
			passedUnder[s.code()] = true
			passedUnder[s.codeAndOrder()] = true
		}
	}

	var flakyCode conditions
	for _, s := range sightings {
		switch {
		case s.Failures == 0:
			t.Attempts += s.Passes
			t.streak += s.Passes
		case s.Explained || !passedUnder[s.code()]:
			t.streak = 0
			if t.Failures == 0 {
				t.needed = fewestPasses
			}
		default:
			t.addFailure(name, s, passedUnder[s.codeAndOrder()])
			flakyCode = s.code()
		}
	}
	if t.Failures == 0 {
		return t
	}
	t.Rate = float64(t.Failures) / float64(t.Attempts)
	t.unchanged = sightings[len(sightings)-1].code() == flakyCode
	if t.mended() {
		t.Cause = ""
	}
	return t
}

func (t *Test) addFailure(name string, s sighting, passedInSameOrder bool) {
	if t.Failures == 0 {
		t.Name = s.Row
		t.Cause = Order
	} else if t.Name != s.Row {
		t.Name = name
	}
	if passedInSameOrder {
		t.Cause = Chance
	}
	t.Failures += s.Failures
	t.Attempts += s.Failures + s.Passes
	t.Cost += s.Cost
	t.LastFailure = s.At
	t.LastReason = s.Reason
	t.streak = 0
	t.needed = passesNeeded(float64(t.Failures) / float64(t.Attempts))
}

// mended needs an edit as well as a streak: a test that was flaky on this very code still is.
func (t Test) mended() bool { return t.streak >= t.needed && !t.unchanged }
