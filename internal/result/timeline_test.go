package result

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestTheRecorderGivesEachJobAndItsTestsTheirSlot(t *testing.T) {
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	var second int64
	r := NewTimelineRecorder(func() time.Time { return at(second) })
	a := &Test{Name: "A", Verdict: Pass}
	b := &Test{Name: "B", Verdict: Fail}
	fixture := Attr{fixtureAttrPrefix + "db", "1s"}
	// One event a second. Suite p is split in two, and its later part ends first.
	for _, e := range []Event{
		{Kind: TierStarted, Tier: &Tier{ID: TierID{Tier: "unit"}}},
		{Kind: StepFinished, Text: "image", Elapsed: time.Second},
		{Kind: SuiteStarted, Suite: "p"},
		{Kind: SuiteStarted, Suite: "p", Slot: 1},
		{Kind: TestStarted, Suite: "p", Test: "A"},
		{Kind: TestStarted, Suite: "p", Test: "B"},
		{Kind: TestAttr, Suite: "p", Test: "A/sub", Attr: fixture},
		{Kind: TestFinished, Suite: "p", Test: "B", Row: b},
		{Kind: TestFinished, Suite: "p", Test: "A", Row: a},
		{Kind: SuiteFinished, Suite: "p", Slot: 1, Part: &Suite{Tests: []*Test{b}}},
		{Kind: SuiteStarted, Suite: "cached", Slot: 1},
		{Kind: TestAttr, Suite: "cached", Test: "A", Attr: fixture},
		{Kind: SuiteFinished, Suite: "cached", Slot: 1, Part: &Suite{Cached: true, Tests: []*Test{a}}},
		{Kind: SuiteFinished, Suite: "p", Part: &Suite{Tests: []*Test{a}}},
		{Kind: SuiteFinished, Suite: "never started", Part: &Suite{}},
	} {
		r.Handle(e)
		second++
	}
	var got []string
	for _, s := range r.Spans() {
		got = append(got, fmt.Sprintf("%s %s w%d %d+%v %t", s.Kind, s.Name, s.Worker, s.Started.Unix(), s.Elapsed,
			s.Failed))
	}
	if want := []string{
		"setup find the unit tests w0 0+1s false", "setup image w0 0+1s false", "job p w2 3+6s true",
		"test B w2 5+2s true",
		"job cached w2 10+2s false", "job p w1 2+11s false", "test A w1 4+4s false", "fixture db w1 5+1s false",
	}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}
