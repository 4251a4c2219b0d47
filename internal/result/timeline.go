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
	// planning is the stretch from a tier's start to its first other work, while that lasts.
	planning *Span
	// workers holds the job that each worker has in hand, or a zero span.
	workers []Span
	// since holds when each top-level test last started or resumed.
	since map[TestID]time.Time
	// inside holds each suite's tests and fixtures until their job ends and says whose they are.
	inside map[string][]testSpan
}

type testSpan struct {
	Span
	top string
}

// NewTimelineRecorder returns a recorder that reads the time from now.
func NewTimelineRecorder(now func() time.Time) *TimelineRecorder {
	return &TimelineRecorder{now: now, since: map[TestID]time.Time{}, inside: map[string][]testSpan{}}
}

// Handle is the recorder's sink.
func (r *TimelineRecorder) Handle(e Event) {
	if p := r.planning; p != nil && e.Kind != Noted && e.Kind != Warned {
		p.Elapsed = r.now().Sub(p.Started)
		r.spans, r.planning = append(r.spans, *p), nil
	}
	key := TestID{e.Suite, e.Test}
	switch e.Kind {
	case TierStarted:
		r.planning = &Span{Kind: SpanSetUp, Name: "find the " + e.Tier.ID.String() + " tests", Started: r.now()}
	case Worked:
		r.spans = append(r.spans, e.Span)
	case StepFinished:
		r.spans = append(r.spans, Span{Kind: SpanSetUp, Name: e.Text, Started: r.now().Add(-e.Elapsed), Elapsed: e.Elapsed, Failed: e.Failed})
	case SuiteStarted:
		free := slices.Index(r.workers, Span{})
		if free < 0 {
			free, r.workers = len(r.workers), append(r.workers, Span{})
		}
		r.workers[free] = Span{Kind: SpanJob, Name: e.Suite, Started: r.now(), Worker: free + 1}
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
		r.finishJob(e.Part)
	}
}

func (r *TimelineRecorder) finishJob(part *Suite) {
	// The parts of a split suite share its name, and differ in when they began.
	var job *Span
	for i := range r.workers {
		w := &r.workers[i]
		if w.Worker > 0 && w.Name == part.Name && (job == nil || part.Started.Sub(w.Started).Abs() < part.Started.Sub(job.Started).Abs()) {
			job = w
		}
	}
	if job == nil {
		return
	}
	job.Elapsed, job.Failed = r.now().Sub(job.Started), part.Counts().Red()
	tests := map[string]bool{}
	for _, test := range part.Tests {
		tests[test.Top()] = true
	}
	var own []Span
	r.inside[part.Name] = slices.DeleteFunc(r.inside[part.Name], func(s testSpan) bool {
		// A cached result tells again of fixtures that started in another run.
		if s.Worker = job.Worker; tests[s.top] && !part.Cached {
			own = append(own, s.Span)
		}
		return tests[s.top]
	})
	slices.SortStableFunc(own, func(a, b Span) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	r.spans = append(append(r.spans, *job), own[:min(len(own), mostTestSpans)]...)
	*job = Span{}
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
				made.Spans = append(made.Spans, Span{Kind: SpanJob, Name: suite.Name, Started: suite.Started, Elapsed: suite.Elapsed, Failed: suite.Counts().Red()})
			}
		}
	}
	if len(made.Spans) == 0 {
		return nil
	}
	return []Timeline{made}
}
