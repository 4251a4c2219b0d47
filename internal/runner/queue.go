package runner

import (
	"context"
	"slices"
	"sync"
	"time"
)

// queue hands out the earliest job that is built and may run beside the others,
// with the lowest slot that is free.
type queue struct {
	ctx     context.Context
	jobs    []*Job
	inOrder bool
	// repeat, if set, returns one more job to run whenever none is waiting.
	repeat func() (int, bool)

	mu      sync.Mutex
	changed *sync.Cond
	waiting []int
	ready   []bool
	// running holds the job in each slot that is in use.
	running map[int]int
	// readyAfter is how long the last job took to become ready.
	readyAfter time.Duration
}

func newQueue(ctx context.Context, jobs []*Job, inOrder bool) *queue {
	q := &queue{ctx: ctx, jobs: jobs, inOrder: inOrder, ready: make([]bool, len(jobs)), running: map[int]int{}}
	q.changed = sync.NewCond(&q.mu)
	context.AfterFunc(ctx, func() { q.update(func() {}) })
	q.mu.Lock()
	defer q.mu.Unlock()
	started := time.Now()
	for i, job := range jobs {
		q.waiting = append(q.waiting, i)
		q.ready[i] = IsReady(job.Ready)
		if !q.ready[i] {
			go q.awaitReady(i, started)
		}
	}
	return q
}

func (q *queue) awaitReady(i int, since time.Time) {
	select {
	case <-q.jobs[i].Ready:
		q.update(func() {
			q.ready[i] = true
			q.readyAfter = time.Since(since)
		})
	case <-q.ctx.Done():
	}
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

// serve calls run with a slot and the index of each job in its turn, until none is left.
func (q *queue) serve(slots int, run func(slot, i int)) {
	var group sync.WaitGroup
	for range slots {
		group.Go(func() {
			for {
				slot, i, ok := q.take()
				if !ok {
					return
				}
				run(slot, i)
				q.update(func() { delete(q.running, slot) })
			}
		})
	}
	group.Wait()
}

func (q *queue) take() (slot, i int, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.ctx.Err() == nil && q.hasWaiting() {
		at := slices.IndexFunc(q.waiting, q.isNext)
		if at >= 0 && q.mayStart(q.waiting[at]) {
			i = q.waiting[at]
			slot = q.lowestFreeSlot()
			q.waiting = slices.Delete(q.waiting, at, at+1)
			q.running[slot] = i
			q.changed.Broadcast()
			return slot, i, true
		}
		q.changed.Wait()
	}
	return 0, 0, false
}

// isNext reports whether a waiting job may not be overtaken. An exclusive one lets others
// pass while any job runs, since the slots would stand idle until that has ended.
func (q *queue) isNext(i int) bool {
	job := q.jobs[i]
	if q.inOrder || job.Priority {
		return true
	}
	return q.ready[i] && (!job.Exclusive || len(q.running) == 0)
}

func (q *queue) lowestFreeSlot() int {
	for slot := 0; ; slot++ {
		if _, used := q.running[slot]; !used {
			return slot
		}
	}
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
	job := q.jobs[i]
	for _, other := range q.running {
		if job.Exclusive || q.jobs[other].Exclusive || (other == i && job.Singleton) {
			return false
		}
	}
	return q.ready[i]
}
