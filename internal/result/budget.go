package result

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Budget holds a tier's time limits. Zero is no limit.
type Budget struct {
	Suite    time.Duration `json:"suite_ns,omitempty"`
	Test     time.Duration `json:"test_ns,omitempty"`
	Fixture  time.Duration `json:"fixture_ns,omitempty"`
	Fixtures time.Duration `json:"fixtures_ns,omitempty"`
}

// The attributes by which a test reports start times, as Go durations.
const (
	fixtureAttrPrefix = "plextest.fixture."
	fixturesAttr      = "plextest.fixtures"
)

// ServicePrefix begins the name under which the start of one of a tier's services is a fixture.
const ServicePrefix = "service:"

// FixtureAttr returns the attribute that reports how long a fixture took to start.
func FixtureAttr(name string, elapsed time.Duration) Attr {
	return Attr{Key: fixtureAttrPrefix + name, Value: elapsed.String()}
}

// Timing is a measured time beside its limit.
type Timing struct {
	Suite, Test string
	// Fixture is set when the time is that of a fixture that Test started.
	Fixture        string
	Elapsed, Limit time.Duration
	// Cached says that an earlier run measured the time.
	Cached bool
}

// Over reports whether there is a limit and the time exceeds it.
func (t Timing) Over() bool { return t.Limit > 0 && t.Elapsed > t.Limit }

// SlowTests returns the top-level tests over their budget, slowest first. A test that
// has cases, such as specs or a suite's methods, is judged by those instead.
func (t *Tier) SlowTests() []Timing {
	var slow []Timing
	for _, suite := range t.Suites {
		parentsOfCases := suite.Parents(func(test *Test) bool { return test.Case })
		for _, test := range suite.Tests {
			timing := Timing{Suite: suite.Name, Test: test.Name, Elapsed: test.Elapsed, Limit: t.Budget.Test}
			timing.Cached = suite.Cached
			isPlain := test.Parent == "" && !test.HasCases && !parentsOfCases[test.Name]
			if (test.Case || isPlain) && timing.Over() && !suite.Traced {
				slow = append(slow, timing)
			}
		}
	}
	return slowestFirst(slow)
}

// SlowedTests returns the tests that have become much slower, each with its
// recorded time as the limit.
func (t *Tier) SlowedTests() []Timing {
	var slowed []Timing
	for suite, test := range t.Rows() {
		if test.Usual > 0 {
			timing := Timing{Suite: suite.Name, Test: test.Name, Elapsed: test.Elapsed, Limit: test.Usual}
			slowed = append(slowed, timing)
		}
	}
	return slowestFirst(slowed)
}

// Fixtures returns every fixture start that a test reported, slowest first.
func (t *Tier) Fixtures() []Timing {
	var starts []Timing
	for suite, test := range t.Rows() {
		for _, attr := range test.Attrs {
			elapsed, err := time.ParseDuration(attr.Value)
			if err != nil {
				continue
			}
			start := Timing{Suite: suite.Name, Test: test.Name, Elapsed: elapsed, Cached: suite.Cached}
			if name, ok := strings.CutPrefix(attr.Key, fixtureAttrPrefix); ok {
				start.Fixture = name
				start.Limit = t.Budget.Fixture
			} else if attr.Key == fixturesAttr {
				start.Fixture = "all together"
				start.Limit = t.Budget.Fixtures
			} else {
				continue
			}
			starts = append(starts, start)
		}
	}
	return slowestFirst(starts)
}

// OverBudget reports whether the tier, a test or a fixture took too long.
func (t *Tier) OverBudget() bool {
	return Timing{Elapsed: t.TestTime, Limit: t.Budget.Suite}.Over() ||
		len(t.SlowTests()) > 0 || slices.ContainsFunc(t.Fixtures(), Timing.Over)
}

func slowestFirst(timings []Timing) []Timing {
	slices.SortStableFunc(timings, func(a, b Timing) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	return timings
}
