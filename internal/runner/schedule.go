package runner

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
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
		slices.SortStableFunc(jobs, func(a, b *Job) int { return cmp.Compare(b.Estimate, a.Estimate) })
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
		work(o.Workers, queue.next, func(i int) {
			o.Emit(result.Event{Kind: result.SuiteStarted, Suite: jobs[i].Suite})
			part := runWithRetries(ctx, jobs[i], o.Retries, o.Emit)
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
	testTime := makespan(parts, o.Workers)
	return Outcome{Suites: Join(parts), ReadyAfter: time.Duration(queue.readyAfter.Load()), TestTime: testTime}
}

func work(workers int, next func() (int, bool), do func(int)) {
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i, ok := next(); ok; i, ok = next() {
				do(i)
			}
		})
	}
	group.Wait()
}

// queue hands out the earliest job that is ready.
type queue struct {
	ctx        context.Context
	inOrder    bool
	readyAfter atomic.Int64

	mu      sync.Mutex
	changed *sync.Cond
	waiting []int
	ready   []bool
}

func newQueue(ctx context.Context, jobs []*Job, inOrder bool) *queue {
	q := &queue{ctx: ctx, inOrder: inOrder, ready: make([]bool, len(jobs))}
	q.changed = sync.NewCond(&q.mu)
	q.mu.Lock()
	defer q.mu.Unlock()
	started := time.Now()
	for i, job := range jobs {
		q.waiting = append(q.waiting, i)
		if q.ready[i] = isClosed(job.Ready); q.ready[i] {
			continue
		}
		go func() {
			select {
			case <-job.Ready:
				q.readyAfter.Store(int64(time.Since(started)))
			case <-ctx.Done():
			}
			q.mu.Lock()
			defer q.mu.Unlock()
			q.ready[i] = true
			q.changed.Broadcast()
		}()
	}
	return q
}

func isClosed(ready <-chan struct{}) bool {
	select {
	case <-ready:
		return true
	default:
		return ready == nil
	}
}

func (q *queue) next() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) > 0 && q.ctx.Err() == nil {
		at := slices.IndexFunc(q.waiting, func(i int) bool { return q.ready[i] })
		if at == 0 || at > 0 && !q.inOrder {
			i := q.waiting[at]
			q.waiting = slices.Delete(q.waiting, at, at+1)
			q.changed.Broadcast()
			return i, true
		}
		q.changed.Wait()
	}
	return 0, false
}

func makespan(parts []*result.Suite, workers int) time.Duration {
	longestFirst := slices.SortedFunc(slices.Values(parts), func(a, b *result.Suite) int {
		return cmp.Compare(b.Elapsed, a.Elapsed)
	})
	loads := make([]time.Duration, min(workers, len(parts)+1))
	for _, part := range longestFirst {
		loads[slices.Index(loads, slices.Min(loads))] += part.Elapsed
	}
	return slices.Max(loads)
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
	slices.SortFunc(suites, func(a, b *result.Suite) int { return cmp.Compare(a.Name, b.Name) })
	return suites
}
