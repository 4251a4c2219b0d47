package runner

import (
	"context"
	"slices"
	"sync"
	"time"
)

// queue hands out the earliest job that is built and may run beside the others.
type queue struct {
	ctx     context.Context
	jobs    []*Job
	inOrder bool
	// repeat, if set, names one more job to run whenever none is waiting.
	repeat func() (int, bool)

	mu      sync.Mutex
	changed *sync.Cond
	waiting []int
	ready   []bool
	running []int
	// readyAfter is how long the last job took to become ready.
	readyAfter time.Duration
}

func newQueue(ctx context.Context, jobs []*Job, inOrder bool) *queue {
	q := &queue{ctx: ctx, jobs: jobs, inOrder: inOrder, ready: make([]bool, len(jobs))}
	q.changed = sync.NewCond(&q.mu)
	context.AfterFunc(ctx, func() { q.update(func() {}) })
	q.mu.Lock()
	defer q.mu.Unlock()
	started := time.Now()
	for i, job := range jobs {
		q.waiting = append(q.waiting, i)
		if q.ready[i] = IsReady(job.Ready); q.ready[i] {
			continue
		}
		go func() {
			select {
			case <-job.Ready:
				q.update(func() { q.ready[i], q.readyAfter = true, time.Since(started) })
			case <-ctx.Done():
			}
		}()
	}
	return q
}

// IsReady reports whether a job with this Ready can start now.
func IsReady(ready <-chan struct{}) bool {
	select {
	case <-ready:
		return true
	default:
		return ready == nil
	}
}

func (q *queue) update(change func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	change()
	q.changed.Broadcast()
}

func (q *queue) waited() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.readyAfter
}

// serve calls run with the index of each job in its turn, until none is left.
func (q *queue) serve(workers int, run func(int)) {
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i, ok := q.take(); ok; i, ok = q.take() {
				run(i)
				q.update(func() {
					at := slices.Index(q.running, i)
					q.running = slices.Delete(q.running, at, at+1)
				})
			}
		})
	}
	group.Wait()
}

func (q *queue) take() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.ctx.Err() == nil && q.hasWaiting() {
		// A job that must wait for others to end is not overtaken, or it might never start.
		at := slices.IndexFunc(q.waiting, func(i int) bool { return q.ready[i] || q.inOrder || q.jobs[i].Awaited })
		if at >= 0 && q.mayStart(q.waiting[at]) {
			i := q.waiting[at]
			q.waiting, q.running = slices.Delete(q.waiting, at, at+1), append(q.running, i)
			q.changed.Broadcast()
			return i, true
		}
		q.changed.Wait()
	}
	return 0, false
}

func (q *queue) hasWaiting() bool {
	if len(q.waiting) == 0 && q.repeat != nil {
		if i, ok := q.repeat(); ok {
			q.waiting = append(q.waiting, i)
		}
	}
	return len(q.waiting) > 0
}

func (q *queue) mayStart(i int) bool {
	return q.ready[i] && !slices.ContainsFunc(q.running, func(other int) bool {
		return q.jobs[i].Exclusive || q.jobs[other].Exclusive || other == i && q.jobs[i].Singleton
	})
}
