package protocol

import "time"

func (e *entry) top() *entry {
	for e.parent != nil {
		e = e.parent
	}
	return e
}

// busy reports whether the test's own code may be running.
func (e *entry) busy() bool { return !e.paused && e.runningChildren == 0 }

// Tick adds elapsed to each top-level test that is running, not waiting for its
// turn, and reports whether one has now run for longer than limit.
func (t *Tracker) Tick(elapsed, limit time.Duration) (overdue bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	// A test whose subtests are all paused is either still in its body or waiting
	// for other tests to free a slot. If nothing else runs, it is the former.
	surely := map[*entry]bool{}
	perhaps := map[*entry]bool{}
	for _, same := range t.open {
		for _, e := range same {
			if e.busy() && e.children == 0 {
				surely[e.top()] = true
			} else if e.busy() {
				perhaps[e.top()] = true
			}
		}
	}
	if len(surely) == 0 {
		surely = perhaps
	}
	for top := range surely {
		top.active += elapsed
		if top.active > limit && !isBenchmark(top.row.Name) {
			t.overdue = append(t.overdue, top)
		}
	}
	return len(t.overdue) > 0
}
