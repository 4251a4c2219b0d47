package protocol

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Exit is how the process ended.
type Exit struct {
	Code   int
	Status string
	// Killed says which time-out ended the process, and Interrupted why the run
	// was stopped while the process ran.
	Killed, Interrupted string
}

// Judgement is the outcome of one process.
type Judgement struct {
	Rows     []*result.Test
	Problems []result.Problem
	Coverage string
	// Crashed says that the process ended before its tests did.
	Crashed bool
	// RanTwice says that TestMain called m.Run more than once.
	RanTwice bool
	// Rerun holds the tests that a crash kept from starting or finishing through
	// no fault of theirs. They have no row.
	Rerun []string
	// Suspects are the tests that were running at a crash that identifies none of them.
	// They are failed in Rows.
	Suspects []string
	// FailedAnyway are the suspects that had failed a subtest before the crash.
	FailedAnyway []string
	// Unselected are the tests of which the filters matched no subtest. They have no row.
	Unselected []string
}

// Red reports whether anything failed.
func (j *Judgement) Red() bool {
	return len(j.Problems) > 0 || slices.ContainsFunc(j.Rows, func(row *result.Test) bool { return row.Verdict.Red() })
}

// Judge compares the plan, the frames and the exit status. Where they disagree,
// the judgement is red and says why.
func (t *Tracker) Judge(exit Exit) *Judgement {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.scanner.close()
	j := &Judgement{RanTwice: t.endings > 1}
	crash := t.takeCrash()
	t.settle()
	t.inferEnding(exit, crash)
	switch {
	case t.started == 0 && t.plan.HasTestMain && exit.Code == 0 && exit.Killed == "" && exit.Interrupted == "" &&
		(t.ending == nil || t.ending.passed):
		t.skipPackage()
	case t.ending == nil || len(t.open) > 0:
		j.Crashed = true
		t.blame(j, exit, crash)
	default:
		t.checkEnding(j, exit, crash)
	}
	j.Rows = t.rows
	j.Coverage = t.coverage
	t.checkRace(j)
	t.addContext(j)
	if t.noneSelected && t.plan.FiltersSubtests && !j.Red() {
		j.dropEmptyPasses()
	}
	return j
}

// dropEmptyPasses removes the tests that passed only by running none of their subtests.
func (j *Judgement) dropEmptyPasses() {
	j.Rows = slices.DeleteFunc(j.Rows, func(row *result.Test) bool {
		if row.Verdict == result.Pass && row.Parent == "" {
			j.Unselected = append(j.Unselected, row.Name)
		}
		return row.Verdict == result.Pass
	})
}

// inferEnding allows for a test that replaced os.Stdout and never put it back.
// The frames of the tests still arrive then, but the closing one does not.
func (t *Tracker) inferEnding(exit Exit, crash string) {
	if t.ending != nil || t.started == 0 || len(t.open) > 0 || crash != "" || len(t.unfinished()) > 0 {
		return
	}
	failed := t.anyFailed()
	if (exit.Code == 0 && !t.sawRace) || (exit.Code == 1 && failed) {
		t.ending = &frame{kind: frameEnd, passed: !failed}
	}
}

func (t *Tracker) anyFailed() bool {
	return slices.ContainsFunc(t.rows, func(row *result.Test) bool { return row.Verdict == result.Fail })
}

// skipPackage reports the idiom of a TestMain that exits early when, say, a service
// is missing.
func (t *Tracker) skipPackage() {
	reason := "TestMain exited without running any test"
	if said := lastLine(t.outside.String()); said != "" && t.ending == nil {
		reason += ": " + said
	}
	names := slices.Sorted(maps.Keys(t.plan.Runs))
	if t.plan.OnlyTestMain && t.ending == nil {
		names = []string{"TestMain"}
	}
	for _, name := range names {
		e := t.start(name, nil)
		e.row.Reason = reason
		t.close(e, result.Skip)
		t.announce(e.row)
	}
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	text = text[strings.LastIndexByte(text, '\n')+1:]
	return text[:min(len(text), longestReason)]
}

// unfinished returns the planned tests that have too few verdicts and have not failed.
func (t *Tracker) unfinished() []string {
	due := maps.Clone(t.plan.Runs)
	for _, row := range t.rows {
		if row.Verdict == result.Fail {
			delete(due, row.Top())
		}
	}
	for _, row := range t.rows {
		if _, planned := due[row.Name]; planned && row.Verdict != "" {
			due[row.Name]--
		}
	}
	maps.DeleteFunc(due, func(_ string, left int) bool { return left <= 0 })
	return slices.Sorted(maps.Keys(due))
}

// checkEnding handles a process whose m.Run completed.
func (t *Tracker) checkEnding(j *Judgement, exit Exit, crash string) {
	failed := t.anyFailed()
	switch {
	case t.failLateTest(crash, exit):
	case exit.Interrupted != "":
		t.problem(j, exit.Interrupted+" after the tests had finished", crash)
	case exit.Killed != "":
		t.problem(j, exit.Killed+", after the tests had finished", crash)
	case !failed && !t.ending.passed:
		t.problem(j, "the test binary said FAIL, though no test failed", crash)
	case !failed && exit.Code != 0:
		reason := "the tests passed, but then the process ended with " + exit.Status
		t.problem(j, quoting(reason, fatalMessage(t.afterEnding.String())), crash)
	case exit.Code != 0 && exit.Code != 1, crash != "" && exit.Code != 0:
		t.problem(j, "after the tests had finished, the process ended with "+exit.Status, crash)
	}
	reason := "planned, but the test binary never started it"
	if failed && t.plan.FailFast {
		reason = result.ReasonFailFast
	}
	for _, name := range t.unfinished() {
		// Under -failfast the later repeats of a test that passed are not expected.
		if t.latest[name] == nil || !failed {
			t.rows = append(t.rows, &result.Test{Name: name, Verdict: result.NotRun, Reason: reason})
		}
	}
}

func (t *Tracker) problem(j *Judgement, reason, crash string) {
	output := appendPart(t.outside.String(), "", crash)
	j.Problems = append(j.Problems, result.Problem{Stage: "package", Reason: reason, Output: output})
	t.outside = result.Excerpt{}
}

// checkRace makes sure that no retry can clear a data race.
func (t *Tracker) checkRace(j *Judgement) {
	owned := t.plan.Race && slices.ContainsFunc(j.Rows, func(row *result.Test) bool {
		return row.Verdict == result.Fail && row.Final
	})
	if t.sawRace && !owned && len(j.Problems) == 0 && j.Red() {
		t.problem(j, "a data race was reported outside the tests that failed", "")
	}
}

// Raced reports whether a failed test's output shows a data race.
func Raced(output string) bool {
	return strings.Contains(output, "race detected during execution of") || strings.Contains(output, raceWarning)
}

// addContext gives the first failure what the package printed around its tests.
func (t *Tracker) addContext(j *Judgement) {
	first := slices.IndexFunc(j.Rows, func(row *result.Test) bool {
		return row.Verdict == result.Fail && row.Output != ""
	})
	if first < 0 {
		first = slices.IndexFunc(j.Rows, func(row *result.Test) bool { return row.Verdict == result.Fail })
	}
	if first >= 0 {
		row := j.Rows[first]
		row.Output = appendPart(row.Output, "printed outside any test", t.shuffle+t.outside.String())
	}
}

// finishOpen ends a test that the process left open.
func (t *Tracker) finishOpen(e *entry, verdict result.Verdict, reason, crash string) {
	if !e.paused {
		e.row.Elapsed = max(e.row.Elapsed, time.Since(e.since), e.active)
	}
	e.row.Reason = cmp.Or(e.row.Reason, reason)
	if verdict == result.Fail {
		e.row.Output = appendPart(t.outputOf(e), "", crash)
	}
	t.close(e, verdict)
	t.announce(e.row)
}
