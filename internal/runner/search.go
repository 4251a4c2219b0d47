package runner

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/bisect"
)

// trial runs some of a job's tests in an attempt that no report sees.
func (w worker) trial(ctx context.Context, job *Job) []*result.Test {
	if ctx.Err() != nil {
		return nil
	}
	w.emit = func(e result.Event) {
		if e.Kind == result.Warned || e.Kind == result.Masked {
			w.options.Emit(e)
		}
	}
	w.isTrial = true
	rows := w.attempt(ctx, job, 1).Suite.Tests
	// A test that was cut short has a failed row.
	if ctx.Err() != nil {
		return nil
	}
	return rows
}

// verdictIn returns Pass or Fail for a test, or NotRun if the rows show neither.
func verdictIn(rows []*result.Test, name string) result.Verdict {
	worst := result.Skip
	for _, row := range rowsOf(rows, name) {
		if row.Verdict.WorseThan(worst) {
			worst = row.Verdict
		}
	}
	if worst != result.Pass && worst != result.Fail {
		return result.NotRun
	}
	return worst
}

// search looks for the tests that decide one test's verdict.
type search struct {
	worker
	job *Job
	// victim is the test in question, and target what is run to reach it: itself, or the Parent of a case.
	victim, target string
	// effect is the victim's verdict with the culprits. It has the opposite one without them.
	effect result.Verdict
}

// verdictWith runs the victim together with some other tests.
func (s search) verdictWith(ctx context.Context, others []string) result.Verdict {
	names := append(slices.Clip(others), s.target)
	rows := s.trial(ctx, s.job.Select(names))
	// A framework that cannot select the tests runs them all, which shows nothing.
	asked := setOf(names)
	for _, row := range rows {
		if !asked[row.Top()] && !asked[row.Parent] && row.Name != s.job.Parent {
			return result.NotRun
		}
	}
	return verdictIn(rows, s.victim)
}

// among looks for the culprits in candidates. found is false if the effect does not show with them all.
// If ctx ends first, the note has the smallest set so far.
func (s search) among(ctx context.Context, candidates []string) (note result.Note, found bool) {
	shows := func(others []string) bool {
		showed := s.verdictWith(ctx, others) == s.effect
		if showed {
			s.progress("%s with %s", verbs[s.effect], english.Plural(len(others), "other test", ""))
		}
		return showed
	}
	if len(candidates) == 0 || !shows(candidates) {
		return result.Note{}, false
	}
	culprits := bisect.Minimize(candidates, shows)
	switch confirmed := s.confirm(ctx, culprits); {
	case confirmed:
		return s.dependence(culprits), true
	case ctx.Err() != nil:
		return s.undecided(ctx, culprits), true
	}
	return chance(s.victim), true
}

var verbs = map[result.Verdict]string{result.Fail: "fails", result.Pass: "passes"}

func (s search) confirm(ctx context.Context, culprits []string) bool {
	opposite := result.Pass
	if s.effect == result.Pass {
		opposite = result.Fail
	}
	if ctx.Err() == nil {
		s.progress("is being repeated with and without %s", listed(culprits))
	}
	return bisect.Confirm(
		func() bool { return s.verdictWith(ctx, culprits) == s.effect },
		func() bool { return s.verdictWith(ctx, nil) == opposite },
	)
}

func (s search) progress(format string, args ...any) {
	if s.options.Bisect {
		s.options.Emit.Note("bisect: %s %s %s", s.job.Suite, s.victim, fmt.Sprintf(format, args...))
	}
}

func (s search) dependence(culprits []string) result.Note {
	note := result.Note{Kind: result.NoteFailsAfter, Tests: culprits}
	note.Text = s.victim + " fails after " + listed(culprits)
	if s.effect == result.Pass {
		note.Kind = result.NotePassesAfter
		note.Text = s.victim + " passes only after " + listed(culprits)
	}
	note.Rerun = s.job.Sequence.Rerun(append(slices.Clip(culprits), s.target), s.order)
	return note
}

func (s search) undecided(ctx context.Context, suspects []string) result.Note {
	note := s.dependence(suspects)
	note.Kind = result.NoteUndecided
	note.Text = fmt.Sprintf("%s; the smallest set so far with which %s %s is %s",
		whyUndecided(ctx), s.victim, verbs[s.effect], listed(suspects))
	return note
}

func chance(name string) result.Note {
	return result.Note{Kind: result.NoteChance, Text: name + " fails by chance: no order makes it fail every time"}
}

// listed names a few tests, and counts the rest.
func listed(names []string) string {
	const most = 5
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprint(len(names)-most+1, " more"))
	}
	return english.WordSeries(names, "and")
}
