package runner

import (
	"context"
	"errors"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// inquiry tells order from chance for the failures of one job.
type inquiry struct {
	worker
	first *firstRun
	suite *result.Suite
	// again holds the rows of one more run of the whole job, which all the failures share.
	again []*result.Test
	// culprits were confirmed for an earlier failure, and are tried first for the next.
	culprits []string
}

// checkOrder makes a test red again that passed its retry only because the retry ran it alone.
// Under --bisect it also explains the tests that are still failed.
func (w worker) checkOrder(ctx context.Context, first *firstRun, suite *result.Suite, passedAlone []string) {
	q := &inquiry{worker: w, first: first, suite: suite}
	stillFailed := failedTests(suite.Tests)
	passedAlone = slices.DeleteFunc(passedAlone, func(name string) bool {
		ranAlone := len(first.before(name)) == 0 && !first.job.IsCase(name)
		return ranAlone || w.isQuarantined(suite.Name, rowsOf(first.rows, name))
	})
	if len(passedAlone) > 0 {
		q.checkRetried(ctx, passedAlone)
	}
	if w.options.Bisect {
		q.bisectFailed(ctx, stillFailed)
	}
}

func (q *inquiry) checkRetried(ctx context.Context, names []string) {
	q.options.Emit.Note("%s: checking the original order for %s", q.suite.Name, listed(names))
	if !q.options.Bisect {
		var stop func()
		ctx, stop = q.shared.orderTime.start(ctx, q.first.elapsed)
		defer stop()
	}
	for _, name := range names {
		note := q.findPolluters(ctx, name)
		if note.Kind == result.NoteFailsAfter {
			replaceRows(q.suite, name, rowsOf(q.first.rows, name))
		}
		// Chance is what FLAKY says already.
		if note.Kind != result.NoteChance {
			q.conclude(name, note)
		}
	}
}

func (q *inquiry) bisectFailed(ctx context.Context, names []string) {
	const mostPerCause = 3
	causes := causesOf(q.suite)
	examined := map[string]int{}
	for _, name := range names {
		// A benchmark has a row, but cannot be selected.
		if !slices.Contains(q.first.job.Tests, name) && !q.first.job.IsCase(name) {
			continue
		}
		examined[causes[name]]++
		count := examined[causes[name]]
		if count == mostPerCause+1 {
			q.options.Emit.Note("bisect: %s has more failures with the cause of %s, which are left out", q.suite.Name, name)
		}
		if count <= mostPerCause && ctx.Err() == nil {
			q.conclude(name, q.bisect(ctx, name))
		}
	}
}

func (q *inquiry) bisect(ctx context.Context, name string) result.Note {
	s := q.search(name, result.Fail)
	s.progress("is being run alone")
	switch s.verdictWith(ctx, nil) {
	case result.Pass:
		s.progress("passes alone")
		return q.findPolluters(ctx, name)
	case result.Fail:
		s.progress("fails alone")
		return q.findSetters(ctx, name)
	}
	return noVerdict(ctx, name, "alone")
}

func (q *inquiry) conclude(name string, note result.Note) {
	addNote(q.suite, note, name)
	if note.Kind != result.NoteFailsAfter {
		return
	}
	for _, row := range rowsOf(q.suite.Tests, name) {
		if isFailed(row) {
			row.Rerun = note.Rerun
		}
	}
}

func (q *inquiry) search(name string, effect result.Verdict) search {
	return search{worker: q.worker, job: q.first.job, victim: name, target: name, effect: effect}
}

// findPolluters looks for the tests that make a test fail, which passes alone.
func (q *inquiry) findPolluters(ctx context.Context, name string) result.Note {
	job := q.first.job
	if q.again == nil {
		q.again = q.trial(ctx, job)
	}
	switch verdictIn(q.again, name) {
	case result.Pass:
		return chance(name)
	case result.NotRun:
		return noVerdict(ctx, name, "in the original order")
	}

	s := q.search(name, result.Fail)
	if len(q.culprits) > 0 && !slices.Contains(q.culprits, name) && s.confirm(ctx, q.culprits) {
		return s.dependence(q.culprits)
	}
	if job.IsCase(name) {
		if note, found := s.among(ctx, q.first.otherCases(name)); found {
			return q.remember(note)
		}
		// Top-level tests share a process with the cases only when all of those run.
		s.target = job.Parent
	}
	if note, found := s.among(ctx, q.first.before(name)); found {
		return q.remember(note)
	}
	if ctx.Err() != nil {
		text := whyUndecided(ctx) + "; " + name + " passed alone, and failed twice in the original order"
		return result.Note{Kind: result.NoteUndecided, Text: text, Rerun: job.Sequence.Rerun(job.Names(), q.order)}
	}
	return chance(name)
}

func (q *inquiry) remember(note result.Note) result.Note {
	if note.Kind == result.NoteFailsAfter {
		q.culprits = note.Tests
	}
	return note
}

// otherOrders are tried when the test that prepares another may have been shuffled behind it.
var otherOrders = []Order{{0, true}, {1, true}, {2, true}, {3, true}, {4, true}}

// findSetters looks for the tests that make a test pass, which fails alone.
func (q *inquiry) findSetters(ctx context.Context, name string) result.Note {
	job := q.first.job
	all := job.Sequence.All()
	ran := job.Tests
	if job.IsCase(name) {
		all = q.allCases(ctx)
		ran = append(q.first.otherCases(name), name)
	}
	var orders []Order
	if len(all) > len(ran) {
		orders = append(orders, q.order)
	}
	if job.Sequence.Shuffled || job.IsCase(name) {
		orders = append(orders, otherOrders...)
	}
	s := q.search(name, result.Pass)
	for _, order := range orders {
		s.order = order
		if note, found := s.among(ctx, without(all, name)); found {
			return note
		}
	}
	return result.Note{Kind: result.NoteFailsAlone, Text: name + " also fails alone"}
}

func (q *inquiry) allCases(ctx context.Context) []string {
	whole := q.first.job.Select([]string{q.first.job.Parent})
	whole.Subsets = nil
	return q.listCases(ctx, whole)
}

func noVerdict(ctx context.Context, name, how string) result.Note {
	text := name + " could not be run " + how + ", so it is not known whether the order matters"
	if ctx.Err() != nil {
		text = whyUndecided(ctx) + ", before " + name + " had run again " + how
	}
	return result.Note{Kind: result.NoteUndecided, Text: text}
}

func whyUndecided(ctx context.Context) string {
	if errors.Is(context.Cause(ctx), errOutOfTime) {
		return errOutOfTime.Error()
	}
	return whyStopped(ctx)
}
