package result

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Timeline is what one plextest process did, and when.
type Timeline struct {
	// Name tells the timelines of a merged result apart, as "shard 1/4" does.
	Name    string        `json:"name,omitempty"`
	Started time.Time     `json:"started"`
	Elapsed time.Duration `json:"elapsed_ns"`
	Spans   []Span        `json:"spans"`
}

// The kinds of span that come from other events than Worked.
const (
	SpanSetUp   = "setup"
	SpanJob     = "job"
	SpanTest    = "test"
	SpanFixture = "fixture"
)

// A timeline shows where the time went, so it keeps only a job's longer tests.
const (
	shortestTestSpan = 10 * time.Millisecond
	mostTestSpans    = 100
)

// TimelineRecorder gathers spans from events.
type TimelineRecorder struct {
	now   func() time.Time
	spans []Span
	// tier is the one that started last.
	tier TierID
	// planning is the stretch from a tier's start to its first other work, while that lasts.
	planning *Span
	// jobs holds the jobs in progress.
	jobs map[jobInSlot]Span
	// since holds when each top-level test last started or resumed.
	since map[TestID]time.Time
	// inside holds each suite's tests and fixtures until their job ends and says whose they are.
	inside map[string][]testSpan
}

// jobInSlot has the suite too, since under --stress the jobs take turns in a slot.
type jobInSlot struct {
	suite string
	slot  int
}

type testSpan struct {
	Span
	top string
}

// NewTimelineRecorder returns a recorder that reads the time from now.
func NewTimelineRecorder(now func() time.Time) *TimelineRecorder {
	return &TimelineRecorder{
		now:    now,
		jobs:   map[jobInSlot]Span{},
		since:  map[TestID]time.Time{},
		inside: map[string][]testSpan{},
	}
}

// Handle is the recorder's sink.
func (r *TimelineRecorder) Handle(e Event) {
	if p := r.planning; p != nil && e.Kind != Noted && e.Kind != Warned {
		p.Elapsed = r.now().Sub(p.Started)
		r.spans = append(r.spans, *p)
		r.planning = nil
	}
	key := TestID{e.Suite, e.Test}
	switch e.Kind {
	case TierStarted:
		r.tier = e.Tier.ID
		r.planning = &Span{Kind: SpanSetUp, Name: "find the " + e.Tier.ID.String() + " tests", Started: r.now()}
	case Worked:
		r.spans = append(r.spans, e.Span)
	case StepFinished:
		started := r.now().Add(-e.Elapsed)
		r.spans = append(r.spans, Span{
			Kind: SpanSetUp, Name: e.Text, Started: started, Elapsed: e.Elapsed, Failed: e.Failed,
		})
	case SuiteStarted:
		r.jobs[jobInSlot{e.Suite, e.Slot}] = Span{Kind: SpanJob, Name: e.Suite, Started: r.now(), Worker: e.Slot + 1}
	case TestStarted, TestResumed:
		r.since[key] = r.now()
	case TestAttr:
		name, isFixture := strings.CutPrefix(e.Attr.Key, fixtureAttrPrefix)
		if elapsed, err := time.ParseDuration(e.Attr.Value); isFixture && err == nil && elapsed > 0 {
			top, _, _ := strings.Cut(e.Test, "/")
			span := Span{Kind: SpanFixture, Name: name, Started: r.now().Add(-elapsed), Elapsed: elapsed}
			r.inside[e.Suite] = append(r.inside[e.Suite], testSpan{span, top})
		}
	case TestFinished:
		started, known := r.since[key]
		delete(r.since, key)
		if elapsed := r.now().Sub(started); known && e.Row.Parent == "" && elapsed >= shortestTestSpan {
			span := Span{Kind: SpanTest, Name: e.Test, Started: started, Elapsed: elapsed, Failed: e.Row.Verdict.Red()}
			r.inside[e.Suite] = append(r.inside[e.Suite], testSpan{span, e.Test})
		}
	case SuiteFinished:
		r.finishJob(jobInSlot{e.Suite, e.Slot}, e.Part)
	}
}

func (r *TimelineRecorder) finishJob(id jobInSlot, part *Suite) {
	job, started := r.jobs[id]
	if !started {
		return
	}
	delete(r.jobs, id)
	job.Elapsed = r.now().Sub(job.Started)
	job.Tier = r.tier
	job.Failed = part.Counts().Red()
	tests := map[string]bool{}
	for _, test := range part.Tests {
		tests[test.Top()] = true
	}
	var own []Span
	r.inside[id.suite] = slices.DeleteFunc(r.inside[id.suite], func(s testSpan) bool {
		// A cached result tells again of fixtures that started in another run.
		if tests[s.top] && !part.Cached {
			s.Worker = job.Worker
			s.Tier = job.Tier
			own = append(own, s.Span)
		}
		return tests[s.top]
	})
	slices.SortStableFunc(own, func(a, b Span) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	r.spans = append(r.spans, job)
	r.spans = append(r.spans, own[:min(len(own), mostTestSpans)]...)
}

// Spans returns what has been recorded.
func (r *TimelineRecorder) Spans() []Span { return r.spans }

// TimelinesOrSuites returns the run's timelines. For a result of a release that
// recorded none, it makes one from when each suite started.
func (r *Run) TimelinesOrSuites() []Timeline {
	if len(r.Timelines) > 0 {
		return r.Timelines
	}
	made := Timeline{Started: r.Started, Elapsed: r.Elapsed}
	for _, tier := range r.Tiers {
		for _, suite := range tier.Suites {
			if !suite.Started.IsZero() && !suite.Cached {
				made.Spans = append(made.Spans, Span{
					Kind:    SpanJob,
					Name:    suite.Name,
					Started: suite.Started,
					Elapsed: suite.Elapsed,
					Failed:  suite.Counts().Red(),
				})
			}
		}
	}
	if len(made.Spans) == 0 {
		return nil
	}
	return []Timeline{made}
}
