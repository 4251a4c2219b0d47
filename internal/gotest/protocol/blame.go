package protocol

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

var (
	lateCall     = regexp.MustCompile(`(?m)^panic: \w+ (?:in goroutine|called) after (\S+) has completed`)
	timeoutPanic = regexp.MustCompile(
		`(?m)^panic: (test timed out after \S+)\n(?:\s*running tests:\n((?:\s+\S+ \(\S+\)\n)+))?`,
	)
	// panicStack is the first stack after a panic: that of the goroutine that panicked.
	panicStack = regexp.MustCompile(`(?s)(?:panic|fatal error): .*?\ngoroutine \d+ [^\n]*:\n(.*?)(?:\n\n|$)`)
	stackCall  = regexp.MustCompile(`\.((?:Test|Example|Fuzz|Benchmark)[\pL\pN_]*)[.( \n]`)
	// panicHandler shows that the testing package caught the panic, and so has
	// failed the test already.
	panicHandler = regexp.MustCompile(`testing\.([tf]Runner\.func1|\(\*InternalExample\)\.processRunResult)`)
)

// runtimeExit is the status with which the Go runtime ends a process.
const runtimeExit = 2

// blame finds the tests that made the process end early. It fails what is still
// open of those, and lists the others to be run again.
func (t *Tracker) blame(j *Judgement, exit Exit, crash string) {
	open := t.openInOrder()
	guilty, reason, conclusive := t.accuse(open, exit, crash)
	tops := map[string]bool{}
	for e := range guilty {
		tops[e.row.Top()] = true
	}
	if !conclusive && len(tops) > 1 {
		j.Suspects = slices.Sorted(maps.Keys(tops))
	}
	if !conclusive && len(tops) == 0 {
		t.problem(j, quoting(reason+t.whenNoTestRan(), t.setUpError(exit, crash)), crash)
	}
	// A test with a failed subtest has failed, whoever ended the process.
	for _, row := range t.rows {
		if row.Verdict != result.Fail {
			continue
		}
		tops[row.Top()] = true
		if slices.Contains(j.Suspects, row.Top()) {
			j.FailedAnyway = append(j.FailedAnyway, row.Top())
		}
	}

	spared := map[string]bool{}
	for _, e := range slices.Backward(open) {
		switch {
		case guilty[e]:
			e.row.Final = exit.Interrupted != ""
			said := ""
			if exit.Code == fatalExit && !conclusive {
				said = fatalMessage(e.all.String())
			}
			t.finishOpen(e, result.Fail, quoting(reason, said), crash)
		case e.childFailed:
			t.finishOpen(e, result.Fail, "", "")
		case tops[e.row.Top()]:
			t.finishOpen(e, result.NotRun, "cut short when another test ended the process", "")
		default:
			spared[e.row.Top()] = true
		}
	}
	t.rows = slices.DeleteFunc(t.rows, func(row *result.Test) bool { return spared[row.Top()] })
	j.Rerun = t.unfinished()
	again := map[string]bool{}
	for _, name := range j.Rerun {
		again[name] = true
	}
	t.rows = slices.DeleteFunc(t.rows, func(row *result.Test) bool { return again[row.Top()] })
}

func (t *Tracker) whenNoTestRan() string {
	if t.started == 0 {
		return ", before any test started"
	}
	return ", while no test was running"
}

// setUpError returns the last words of a TestMain or an init function that exited before any test.
func (t *Tracker) setUpError(exit Exit, crash string) string {
	if t.started > 0 || exit.Code <= 0 || crash != "" || exit.Killed != "" || exit.Interrupted != "" {
		return ""
	}
	output := t.outside.String()
	return cmp.Or(fatalMessage(output), lastLine(output))
}

// accuse returns the open tests to fail, and why. conclusive says that the evidence
// identifies them for certain, or that a finished test has been failed instead.
func (t *Tracker) accuse(
	open []*entry, exit Exit, crash string,
) (guilty map[*entry]bool, reason string, conclusive bool) {
	busy := func(match func(*entry) bool) map[*entry]bool {
		found := map[*entry]bool{}
		for _, e := range open {
			if e.busy() && match(e) {
				found[e] = true
			}
		}
		return found
	}
	everyBusy := busy(func(*entry) bool { return true })
	switch {
	case exit.Interrupted != "":
		return everyBusy, exit.Interrupted, len(everyBusy) > 0
	case exit.Killed != "":
		guilty = busy(func(e *entry) bool { return slices.Contains(t.overdue, e.top()) })
		if len(guilty) == 0 {
			guilty = everyBusy
		}
		return guilty, exit.Killed, len(guilty) > 0
	case t.failLateTest(crash, exit):
		return nil, "", true
	}
	reason = "the process ended with " + exit.Status
	if exit.Code != runtimeExit {
		return everyBusy, reason, false
	}
	evidence := crash
	if crash == "" {
		evidence = t.unframedPanic(open)
	}
	if timeouts := timeoutPanic.FindAllStringSubmatch(evidence, -1); timeouts != nil {
		timeout := timeouts[len(timeouts)-1]
		listed := strings.Fields(timeout[2])
		guilty = busy(func(e *entry) bool { return slices.Contains(listed, e.row.Name) })
		if len(guilty) == 0 {
			guilty = everyBusy
		}
		return guilty, timeout[1], len(guilty) > 0
	}
	if evidence != "" {
		reason, _, _ = strings.Cut(evidence[:min(len(evidence), longestReason)], "\n")
	}
	stack := panicStack.FindStringSubmatch(evidence)
	if stack == nil {
		return everyBusy, reason, false
	}
	named := t.namedIn(stack[1])
	if panicHandler.MatchString(stack[1]) && t.lastFailed != nil {
		t.failFinished(t.lastFailureOf(named), reason, crash)
		return nil, "", true
	}
	guilty = busy(func(e *entry) bool { return e.row.Top() == named })
	if len(guilty) > 0 {
		return guilty, reason, true
	}
	if waiting := t.find(named, true); waiting != nil {
		return map[*entry]bool{waiting: true}, reason, true
	}
	if row := t.latest[named]; row != nil {
		t.failFinished(row, "a goroutine that it left behind crashed: "+reason, crash)
		return nil, "", true
	}
	return everyBusy, reason, false
}

// unframedPanic finds a panic that began in the middle of a line.
func (t *Tracker) unframedPanic(open []*entry) string {
	for _, e := range open {
		text := e.all.String()
		if at := strings.LastIndex(text, "panic: "); at >= 0 && strings.Contains(text[at:], "\ngoroutine ") {
			return text[at:]
		}
	}
	return ""
}

// namedIn returns the outermost test of this process that a stack goes through
// or was created by.
func (t *Tracker) namedIn(stack string) string {
	for _, call := range slices.Backward(stackCall.FindAllStringSubmatch(stack, -1)) {
		if name := call[1]; t.open[name] != nil || t.latest[name] != nil {
			return name
		}
	}
	return ""
}

func (t *Tracker) lastFailureOf(top string) *result.Test {
	if row := t.latest[top]; row != nil && row.Verdict == result.Fail && t.lastFailed.Top() != top {
		return row
	}
	return t.lastFailed
}

// failLateTest fails a test that called t.Log or the like after it had finished, which panics.
func (t *Tracker) failLateTest(crash string, exit Exit) bool {
	match := lateCall.FindStringSubmatch(crash)
	if match == nil || exit.Code != runtimeExit {
		return false
	}
	found := false
	for _, row := range slices.Backward(t.rows) {
		switch {
		case !found && row.Name == match[1] && row.Verdict != "":
			found = true
			t.failFinished(row, strings.TrimPrefix(match[0], "panic: "), crash)
		case found && result.Within(match[1], row.Name) && row.Name != match[1]:
			if e := t.find(row.Name, false); e != nil {
				e.childFailed = true
			} else if row.Verdict != result.Fail {
				t.failFinished(row, "", "")
			}
		}
		if found && row.Parent == "" && result.Within(match[1], row.Name) {
			break
		}
	}
	return found
}

func (t *Tracker) failFinished(row *result.Test, reason, crash string) {
	wasFailed := row.Verdict == result.Fail
	row.Verdict = result.Fail
	row.Output = appendPart(row.Output, "", crash)
	row.Reason = cmp.Or(reason, row.Reason)
	row.File = ""
	row.Line = 0
	if wasFailed {
		t.plan.Describe(row)
	} else {
		t.announce(row)
	}
}
