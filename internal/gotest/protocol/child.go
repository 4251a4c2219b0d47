package protocol

import (
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// checkpoint is the state of a top-level test when a child process, which shares
// its output, reported starting it too. The frames that follow can be from either, and
// the child can die at any point. So they count as the test's own until a frame
// arrives that shows otherwise.
type checkpoint struct {
	// open holds the test and its open subtests, outermost first, and saved holds copies of them.
	open  []*entry
	saved []entry
	// since holds the tests that have started after it and may be the child's.
	since []*entry
}

func topOf(name string) string {
	top, _, _ := strings.Cut(name, "/")
	return top
}

// noteChild records a top-level test that starts while others run, as only a child process's can.
func (t *Tracker) noteChild(name string) {
	t.echoed[name] = true
	if t.find(name, false) == nil {
		return
	}
	c := &checkpoint{}
	if earlier := t.checkpoints[name]; earlier != nil && !earlier.open[0].closed {
		// An earlier child has died, perhaps in the middle of a subtest.
		c.since = earlier.since
	}
	for _, e := range t.openInOrder() {
		if e.row.Top() == name {
			c.open = append(c.open, e)
			c.saved = append(c.saved, *e)
		}
	}
	t.checkpoints[name] = c
}

func (t *Tracker) noteStart(e *entry) {
	for name, c := range t.checkpoints {
		// No top-level test starts while another runs, so one that does is the child's too.
		if top := e.top(); top.row.Name == name || top.order > c.open[0].order {
			c.since = append(c.since, e)
		}
	}
}

// discountChild undoes the earlier frames that f shows to have been a child process's.
func (t *Tracker) discountChild(f frame) {
	name := topOf(f.name)
	c := t.checkpoints[name]
	if c == nil || f.kind == frameName {
		return
	}
	if len(t.open[name]) == 0 && (f.kind != frameRun || f.name != name || t.timesStarted(name) >= t.plan.Runs[name]) {
		t.rewind(c)
		delete(t.checkpoints, name)
		return
	}
	if _, ends := verdicts[f.kind]; ends && f.name == name {
		// A test ends after its subtests, and fails if they do.
		t.forget(c, func(e *entry) bool {
			failedAlone := e.row.Verdict == result.Fail && f.kind != frameFail
			return e.row.Parent == name && (!e.closed || failedAlone)
		})
	}
}

func (t *Tracker) timesStarted(name string) (times int) {
	for _, row := range t.rows {
		if row.Name == name {
			times++
		}
	}
	return times
}

// rewind opens a test again, since the verdict that closed it was the child's.
func (t *Tracker) rewind(c *checkpoint) {
	t.falseAlarm()
	own := map[*entry]bool{}
	for _, e := range c.open {
		own[e] = true
	}
	t.forget(c, func(e *entry) bool { return !own[e] })
	for i, e := range c.open {
		if e.closed {
			e.closed = false
			t.open[e.row.Name] = append(t.open[e.row.Name], e)
			t.setPaused(e, c.saved[i].paused)
			if e.parent != nil {
				e.parent.children++
			}
			*e.row = result.Test{Name: e.row.Name, Parent: e.row.Parent, Attrs: e.row.Attrs}
			t.emit(result.TestStarted, result.Event{Test: e.row.Name})
		}
		e.childFailed = c.saved[i].childFailed
		e.since = c.saved[i].since
	}
	delete(t.latest, c.open[0].row.Name)
	t.current = nil
	t.lastFailed = nil
	t.ending = nil
}

// forget drops the rows of the tests that were the child's.
func (t *Tracker) forget(c *checkpoint, fromChild func(*entry) bool) {
	dropped := map[*result.Test]bool{}
	for _, e := range slices.Backward(c.since) {
		if !fromChild(e) {
			continue
		}
		dropped[e.row] = true
		if !e.closed {
			t.close(e, result.Skip)
			t.announce(e.row)
		}
		if t.latest[e.row.Name] == e.row {
			delete(t.latest, e.row.Name)
		}
	}
	if len(dropped) > 0 {
		t.rows = slices.DeleteFunc(t.rows, func(row *result.Test) bool { return dropped[row] })
	}
}
