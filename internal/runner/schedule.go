package runner

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Options say how to run a tier's jobs.
type Options struct {
	Workers int
	// InOrder starts the jobs as given, not longest first.
	InOrder  bool
	FailFast bool
	Retries  int
	Stress   Stress
	Emit     result.Sink
}

// Outcome is what a tier's jobs came to.
type Outcome struct {
	// Suites are sorted by name.
	Suites []*result.Suite
	// ReadyAfter is how long the last job took to become ready.
	ReadyAfter time.Duration
	// TestTime is how long the jobs take on the workers when none waits for a
	// build, so it is the same for a cached run as for the one it repeats.
	TestTime time.Duration
}

// Run runs every job and gives every planned test a verdict.
func Run(ctx context.Context, jobs []*Job, o Options) Outcome {
	jobs = slices.Clone(jobs)
	if !o.InOrder {
		slices.SortStableFunc(jobs, ByUrgency)
	}
	o.Workers = max(1, o.Workers)
	starting, stop := context.WithCancel(ctx)
	defer stop()
	queue := newQueue(starting, jobs, o.InOrder)

	parts := make([]*result.Suite, len(jobs))
	finish := func(i int, part *result.Suite) {
		parts[i] = part
		o.Emit(result.Event{Kind: result.SuiteFinished, Suite: part.Name, Part: part})
	}
	names := make([]string, len(jobs))
	for i, job := range jobs {
		names[i] = job.Suite
	}
	o.Emit(result.Event{Kind: result.Planned, Jobs: names})
	if o.Stress.On() {
		for i, part := range runStress(ctx, jobs, queue, o, stop) {
			if part != nil {
				finish(i, part)
			}
		}
	} else {
		queue.serve(o.Workers, func(i int) {
			o.Emit(result.Event{Kind: result.SuiteStarted, Suite: jobs[i].Suite})
			run := runWithRetries
			if jobs[i].SpecBySpec {
				run = runSpecBySpec
			}
			part := run(ctx, jobs[i], o.Retries, o.Emit)
			part.SumUpCases()
			if o.FailFast && part.Counts().Red() {
				stop()
			}
			finish(i, part)
		})
	}

	reason := result.ReasonFailFast
	if ctx.Err() != nil {
		reason = result.ReasonInterrupted
	}
	for i, part := range parts {
		if part == nil {
			finish(i, jobs[i].Unstarted(reason))
		}
	}
	testTime := makespan(jobs, parts, o.Workers)
	return Outcome{Suites: Join(parts), ReadyAfter: queue.waited(), TestTime: testTime}
}

// makespan is the time of the busiest worker, had each job been ready at once.
func makespan(jobs []*Job, parts []*result.Suite, workers int) time.Duration {
	var exclusive time.Duration
	var shared []time.Duration
	for i, part := range parts {
		if jobs[i].Exclusive {
			exclusive += part.Elapsed
		} else {
			shared = append(shared, part.Elapsed)
		}
	}
	slices.Sort(shared)
	loads := make([]time.Duration, min(workers, len(shared)+1))
	for _, elapsed := range slices.Backward(shared) {
		loads[slices.Index(loads, slices.Min(loads))] += elapsed
	}
	return exclusive + slices.Max(loads)
}

// Join merges the parts of each suite, drops those with nothing to report, and
// sorts the rest by name.
func Join(parts []*result.Suite) []*result.Suite {
	suites := []*result.Suite{}
	byName := map[string]*result.Suite{}
	for _, part := range parts {
		if len(part.Tests)+len(part.Problems) == 0 {
			continue
		}
		if suite := byName[part.Name]; suite != nil {
			suite.Absorb(part)
			continue
		}
		suite := *part
		suite.Tests = append([]*result.Test{}, part.Tests...)
		byName[part.Name] = &suite
		suites = append(suites, &suite)
	}
	for _, suite := range suites {
		suite.SumUpCases()
	}
	slices.SortFunc(suites, func(a, b *result.Suite) int { return cmp.Compare(a.Name, b.Name) })
	return suites
}
