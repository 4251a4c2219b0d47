package history

import (
	"time"

	"github.com/plextest/plextest/internal/result"
)

// TimingsOf returns the times in a saved result.
func TimingsOf(tier *result.Tier) Timings {
	timings := Timings{}
	for _, suite := range tier.Suites {
		timings.add(suite, true)
	}
	return timings
}

// add averages each time with the one before, so one odd run does not rule.
func (t Timings) add(suite *result.Suite, whole bool) {
	before := t[suite.Name]
	if suite.Cached && before.Tests != nil {
		return
	}
	after := before
	if whole || after.Tests == nil {
		after.Tests = map[string]time.Duration{}
	}
	var sum time.Duration
	for _, test := range suite.Tests {
		if test.Parent != "" {
			continue
		}
		sum += test.Elapsed
		// Some of a test's cases say little of its time.
		if test.HasCases && !whole {
			continue
		}
		usual, known := before.Tests[test.Name]
		switch {
		case test.Verdict == result.Pass && known:
			after.Tests[test.Name] = (usual + test.Elapsed) / 2
		case known:
			after.Tests[test.Name] = usual
		case test.Verdict == result.Pass:
			after.Tests[test.Name] = test.Elapsed
		}
	}
	if suite.Elapsed > 0 && (whole || before.Tests == nil) {
		after.Overhead = max(0, suite.Elapsed-sum)
		after.Overlap = 0
		if sum > suite.Elapsed {
			after.Overlap = int(100 * sum / suite.Elapsed)
		}
	}
	t[suite.Name] = after
	t.addCases(suite, whole)
}

// casesKey is the entry that holds a suite's cases, which would skew the average of its tests.
func casesKey(suite string) string { return suite + " specs" }

func (t Timings) addCases(suite *result.Suite, whole bool) {
	times := map[string]time.Duration{}
	for _, test := range suite.Tests {
		if test.Group != "" && test.Case {
			times[test.Group] += test.Elapsed
		}
	}
	if len(times) == 0 {
		return
	}
	for name, usual := range t.OfCases(suite.Name) {
		if elapsed, ran := times[name]; ran {
			times[name] = (usual + elapsed) / 2
		} else if !whole {
			times[name] = usual
		}
	}
	t[casesKey(suite.Name)] = SuiteTiming{Tests: times}
}

// OfCases returns the times of a suite's cases, by group.
func (t Timings) OfCases(suite string) map[string]time.Duration { return t[casesKey(suite)].Tests }

// The weights of what was never timed. Their ratio keeps a package of a few
// tests in one piece.
const (
	unknownOverhead = 20 * time.Millisecond
	unknownTest     = 100 * time.Millisecond
	// Go rounds times to 10 ms, which would make most tests weigh nothing.
	leastTest = 100 * time.Microsecond
)

// Weights returns the cost of starting a suite and of each of its tests. A new
// test weighs as much as the suite's average.
func (t Timings) Weights(suite string, tests []string) (overhead time.Duration, each []time.Duration) {
	timing, known := t[suite]
	overhead = timing.Overhead
	average := unknownTest
	if !known && len(tests) > 0 {
		overhead = unknownOverhead
	}
	if len(timing.Tests) > 0 {
		var sum time.Duration
		for _, elapsed := range timing.Tests {
			sum += elapsed
		}
		average = sum / time.Duration(len(timing.Tests))
	}
	each = make([]time.Duration, len(tests))
	for i, name := range tests {
		elapsed, timed := timing.Tests[name]
		if !timed {
			elapsed = average
		}
		each[i] = max(leastTest, elapsed*100/time.Duration(max(100, timing.Overlap)))
	}
	return max(overhead, leastTest), each
}

// Estimate returns how long some tests of a suite should take.
func (t Timings) Estimate(suite string, tests []string) time.Duration {
	total, each := t.Weights(suite, tests)
	for _, weight := range each {
		total += weight
	}
	return total
}

// A test is much slower when it takes this many times as long, and this much longer.
const (
	slowerFactor = 2
	slowerMargin = 500 * time.Millisecond
)

// MarkSlowed sets Usual on the passing tests that have become much slower.
func (t Timings) MarkSlowed(tier *result.Tier) {
	for suite, test := range tier.Rows() {
		usual, known := t[suite.Name].Tests[test.Name]
		if known && !suite.Cached && test.Verdict == result.Pass &&
			test.Elapsed >= slowerFactor*usual && test.Elapsed >= usual+slowerMargin {
			test.Usual = max(usual, time.Millisecond)
		}
	}
}
