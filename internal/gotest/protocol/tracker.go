package protocol

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Plan is what a process is expected to do.
type Plan struct {
	Suite string
	// Runs says how many verdicts are expected for each top-level test.
	Runs        map[string]int
	HasTestMain bool
	// OnlyTestMain says that the package declares no test at all.
	OnlyTestMain bool
	Race         bool
	FailFast     bool
	// FiltersSubtests says that a test may be started only to find none of its subtests selected.
	FiltersSubtests bool
	// Escapes says that the binary is from Go 1.27 or later.
	Escapes bool
	// Show asks for the output to be shown as it comes.
	Show bool
	Emit result.Sink
	// Describe is given each failed row with its whole excerpt, to add its location
	// and bound what is kept of it.
	Describe func(*result.Test)
}

// Tracker follows one process's output. It is an io.Writer.
type Tracker struct {
	plan    Plan
	scanner scanner

	mu   sync.Mutex
	rows []*result.Test
	// open holds the tests that have started and not finished. A name can be open
	// twice, from a package and its external test package.
	open    map[string][]*entry
	running int // open and not paused
	started int
	// latest is the newest row of each top-level test.
	latest map[string]*result.Test
	// echoed holds the tests that a child process also reported starting.
	echoed map[string]bool
	// checkpoints are by the name of a top-level test.
	checkpoints map[string]*checkpoint
	// current is the test that text belongs to. It can have failed already, since
	// an example's difference and a panic follow the verdict.
	current *entry
	// lastFailed is the innermost test of the latest failure.
	lastFailed *result.Test
	ending     *frame
	endings    int
	output
	overdue []*entry
}

// entry is a test in progress.
type entry struct {
	row             *result.Test
	order           int
	parent          *entry
	since           time.Time
	paused, closed  bool
	children        int // open
	runningChildren int
	childFailed     bool
	// active is the time that counts against a top-level test's time-out.
	active time.Duration
	*transcript
}

// NewTracker returns a tracker for a process that has yet to print.
func NewTracker(plan Plan) *Tracker {
	t := &Tracker{plan: plan, open: map[string][]*entry{}, latest: map[string]*result.Test{}, echoed: map[string]bool{}}
	t.checkpoints = map[string]*checkpoint{}
	t.scanner = scanner{escapes: plan.Escapes, frame: t.frame, text: t.text}
	return t
}

func (t *Tracker) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.scanner.write(data)
	return len(data), nil
}

func (t *Tracker) emit(kind result.Kind, e result.Event) {
	e.Kind = kind
	e.Suite = t.plan.Suite
	t.plan.Emit(e)
}

func (t *Tracker) frame(f frame, line []byte) bool {
	if f.kind == frameRun || f.kind == frameEnd {
		t.endBenchmarks(f.name)
	}
	t.discountChild(f)
	e, real := t.subject(f)
	if !real {
		return false
	}
	t.settle()
	t.current = e
	switch f.kind {
	case frameRun:
		t.current = t.start(f.name, e)
	case frameCont:
		t.setPaused(e, false)
		t.emit(result.TestResumed, result.Event{Test: f.name})
	}
	if f.kind != frameName {
		t.emit(result.Printed, result.Event{Test: f.name, Output: line, Show: t.plan.Show})
	}
	switch f.kind {
	case framePause:
		t.setPaused(e, true)
		t.emit(result.TestPaused, result.Event{Test: f.name})
	case frameAttr:
		attr := result.Attr{Key: f.key, Value: f.value}
		e.row.Attrs = append(e.row.Attrs, attr)
		t.emit(result.TestAttr, result.Event{Test: f.name, Attr: attr})
	case framePass, frameFail, frameSkip:
		t.verdict(e, f)
	case frameEnd:
		t.afterEnding = result.Excerpt{}
		// TestMain can call m.Run again, and a later PASS undoes no FAIL.
		t.endings++
		if t.ending == nil || t.ending.passed {
			t.ending = &f
		}
	}
	return true
}

// subject returns the open test that a frame is about, or its parent for a RUN.
// It refuses the frames that the binary cannot have printed at this point: they
// come from a test's child process, or from the test.
func (t *Tracker) subject(f frame) (e *entry, real bool) {
	switch f.kind {
	case frameEnd:
		return nil, t.running == 0
	case frameRun:
		if strings.Contains(f.name, "/") {
			e = t.parentOf(f.name)
			return e, e != nil && (t.open[f.name] == nil || t.checkpoints[topOf(f.name)] == nil)
		}
		if t.running > 0 {
			t.noteChild(f.name)
		}
		return nil, t.running == 0
	case frameCont:
		e = t.find(f.name, true)
		return e, e != nil
	case frameName, frameAttr:
		// Other goroutines can use the T of a paused test, as a parallel testify suite does.
		e = cmp.Or(t.find(f.name, false), t.find(f.name, true))
		return e, e != nil || f.kind == frameName
	}
	e = t.find(f.name, false)
	if e == nil && f.kind >= framePass {
		return nil, t.revise(f)
	}
	return e, e != nil
}

func (t *Tracker) find(name string, paused bool) *entry {
	for _, e := range t.open[name] {
		if e.paused == paused {
			return e
		}
	}
	return nil
}

// parentOf tries each slash, since a subtest's own name can hold some.
func (t *Tracker) parentOf(name string) *entry {
	for end := strings.LastIndexByte(name, '/'); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		if parent := t.find(name[:end], false); parent != nil {
			return parent
		}
	}
	return nil
}

func (t *Tracker) start(name string, parent *entry) *entry {
	t.started++
	e := &entry{row: &result.Test{Name: name}, order: t.started, parent: parent, paused: true, transcript: &transcript{}}
	// Frames cannot tell two tests of one name apart, so either may have printed the other's text.
	if twins := t.open[name]; len(twins) > 0 {
		e.transcript = twins[0].transcript
	}
	if parent != nil {
		e.row.Parent = parent.row.Top()
		parent.children++
	}
	t.rows = append(t.rows, e.row)
	t.open[name] = append(t.open[name], e)
	t.setPaused(e, false)
	t.noteStart(e)
	t.noneSelected = false
	t.emit(result.TestStarted, result.Event{Test: name})
	return e
}

func (t *Tracker) setPaused(e *entry, paused bool) {
	if e.paused == paused {
		return
	}
	change := -1
	if !paused {
		change = 1
		e.since = time.Now()
		e.firstStray = t.strayCount
	}
	e.paused = paused
	t.running += change
	if e.parent != nil {
		e.parent.runningChildren += change
	}
}

var verdicts = map[frameKind]result.Verdict{framePass: result.Pass, frameFail: result.Fail, frameSkip: result.Skip}

func (t *Tracker) verdict(e *entry, f frame) {
	if e == nil {
		return
	}
	// Go leaves parallel subtests out of their parent's time.
	e.row.Elapsed = max(e.row.Elapsed, f.elapsed)
	t.close(e, verdicts[f.kind])
	if f.kind == frameFail {
		if !e.childFailed {
			t.lastFailed = e.row
		}
		return
	}
	if f.kind == frameSkip {
		e.row.Reason = e.lastMessage
	}
	t.current = nil
	t.announce(e.row)
}

func (t *Tracker) close(e *entry, verdict result.Verdict) {
	t.setPaused(e, true)
	name := e.row.Name
	t.open[name] = slices.DeleteFunc(t.open[name], func(other *entry) bool { return other == e })
	if len(t.open[name]) == 0 {
		delete(t.open, name)
	}
	e.closed = true
	e.row.Verdict = verdict
	if parent := e.parent; parent != nil {
		parent.children--
		parent.childFailed = parent.childFailed || verdict == result.Fail
		parent.row.Elapsed = max(parent.row.Elapsed, e.row.Elapsed)
	} else {
		t.latest[name] = e.row
	}
}

// settle ends the output that belongs to the current test, and reports that test if it has finished.
func (t *Tracker) settle() {
	t.falseAlarm()
	if e := t.current; e != nil && e.closed {
		e.row.Output = t.outputOf(e)
		t.announce(e.row)
	}
	t.current = nil
}

func (t *Tracker) announce(row *result.Test) {
	if row.Verdict == result.Fail {
		t.plan.Describe(row)
	}
	t.emit(result.TestFinished, result.Event{Test: row.Name, Row: row})
}

// revise handles a second verdict for a finished test. A failure is never dropped,
// unless it was a child process that ran the same test and failed.
func (t *Tracker) revise(f frame) bool {
	row := t.latest[f.name]
	verdict := verdicts[f.kind]
	echoed := t.echoed[f.name]
	if row == nil || (echoed && t.running > 0) || (!echoed && verdict != result.Fail) {
		return false
	}
	t.settle()
	// The test was still running, so any ending before this was not the binary's.
	t.ending = nil
	if row.Verdict != verdict {
		*row = result.Test{Name: row.Name, Verdict: verdict, Elapsed: f.elapsed, Attrs: row.Attrs}
		t.announce(row)
	}
	return true
}

func isBenchmark(name string) bool { return strings.HasPrefix(name, "Benchmark") }

// endBenchmarks marks as passed the benchmarks that next shows to be over: the testing
// package prints a verdict only for those that fail.
func (t *Tracker) endBenchmarks(next string) {
	if len(t.rows) == 0 || !isBenchmark(t.rows[len(t.rows)-1].Name) {
		return
	}
	for _, e := range slices.Backward(t.openInOrder()) {
		if name := e.row.Name; isBenchmark(name) && (next == name || !result.Within(next, name)) {
			t.settle()
			e.row.Elapsed = time.Since(e.since)
			t.close(e, result.Pass)
			t.announce(e.row)
		}
	}
}

func (t *Tracker) openInOrder() []*entry {
	var entries []*entry
	for _, same := range t.open {
		entries = append(entries, same...)
	}
	slices.SortFunc(entries, func(a, b *entry) int { return a.order - b.order })
	return entries
}
