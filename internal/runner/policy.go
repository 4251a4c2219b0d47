package runner

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// applyQuarantine is the one step in which the config changes a verdict. It comes before
// fail-fast, Job.Done and every report.
func (w worker) applyQuarantine(ctx context.Context, job *Job, suite *result.Suite) {
	// A test that was cut short did not fail by itself.
	if len(w.options.Quarantine) == 0 || ctx.Err() != nil {
		return
	}
	var matched []string
	for _, row := range suite.Tests {
		_, found := w.options.Quarantine.Find(suite.Name, row)
		if found && hasFailed(row) && !slices.Contains(matched, row.Top()) {
			matched = append(matched, row.Top())
		}
	}
	for _, name := range matched {
		rows := rowsOf(suite.Tests, name)
		if !slices.ContainsFunc(rows, func(row *result.Test) bool { return row.Final }) {
			w.quarantineRows(suite.Name, rows)
			w.excuseParents(ctx, job, suite, name)
		}
	}
}

func (w worker) quarantineRows(suite string, rows []*result.Test) {
	cutShort := false
	for _, row := range rows {
		// Cases that run together are skipped after one of them fails, which must not pass for green.
		if cutShort && row.Group != "" && row.Verdict == result.Skip {
			row.Verdict = result.NotRun
		}
		entry, found := w.options.Quarantine.Find(suite, row)
		if !found || !hasFailed(row) {
			continue
		}
		if entry.Active {
			cutShort = cutShort || isFailed(row)
			excuse(row, entry.Note())
		} else {
			row.Notes = append(row.Notes, entry.Note())
		}
	}
}

func excuse(row *result.Test, why result.Note) {
	row.Notes = append(row.Notes, why)
	if row.Verdict == result.Flaky {
		row.Notes = append(row.Notes, result.Note{Kind: result.NoteChance, Text: "it passed on a retry"})
	}
	row.Verdict = result.Quarantined
}

// isQuarantined reports whether an active entry covers any of a test's failed rows.
func (w worker) isQuarantined(suite string, rows []*result.Test) bool {
	return slices.ContainsFunc(rows, func(row *result.Test) bool {
		return hasFailed(row) && w.options.Quarantine.Covers(suite, row)
	})
}

// excuseParents quarantines the tests that failed only because their quarantined subtests did.
// The rows cannot show that: a parent may have failed by itself too, and a subtest's panic keeps
// the later ones from starting. So, where it can, the test runs once more without those subtests.
func (w worker) excuseParents(ctx context.Context, job *Job, suite *result.Suite, name string) {
	rows := rowsOf(suite.Tests, name)
	var subtests, parents []*result.Test
	for _, row := range rows {
		if row.Verdict == result.Quarantined {
			subtests = append(subtests, row)
		}
	}
	for _, row := range rows {
		holds := func(sub *result.Test) bool { return sub != row && result.Within(sub.Name, row.Name) }
		switch {
		case !hasFailed(row):
		case slices.ContainsFunc(subtests, holds):
			parents = append(parents, row)
		default:
			return
		}
	}
	canSkip := job.Sequence != nil && job.Sequence.SkipsSubtests
	if canSkip && slices.ContainsFunc(parents, isFailed) && !w.passesWithout(ctx, job, suite, name, subtests) {
		return
	}
	for _, parent := range parents {
		excuse(parent, *subtests[0].Note(result.NoteQuarantine))
	}
}

// passesWithout runs a test without some of its subtests, and adds the rows that are new or worse.
func (w worker) passesWithout(
	ctx context.Context, job *Job, suite *result.Suite, name string, subtests []*result.Test,
) bool {
	w.options.Emit.Note("%s: running %s again without its quarantined subtests", suite.Name, name)
	for _, row := range subtests {
		w.skip = append(w.skip, row.Name)
	}
	again := w.attempt(ctx, job.Select([]string{name}), 1).Suite
	// A panic may have hidden another quarantined subtest.
	if rows := rowsOf(again.Tests, name); w.isQuarantined(suite.Name, rows) && len(w.skip) <= mostSkipped {
		w.applyQuarantine(ctx, job, again)
	}
	suite.Elapsed += again.Elapsed
	suite.AddProblems(again.Problems)

	rows := rowsOf(suite.Tests, name)
	for _, fresh := range rowsOf(again.Tests, name) {
		at := slices.IndexFunc(rows, func(row *result.Test) bool { return row.Name == fresh.Name })
		switch {
		case at < 0:
			rows = append(rows, fresh)
		case fresh.Verdict.Red(), rows[at].Verdict == result.NotRun:
			rows[at] = fresh
		}
	}
	replaceRows(suite, name, rows)
	counts := again.Counts()
	return !counts.Red() && counts.Passed+counts.Quarantined > 0
}

// mostSkipped ends the repeats for a quarantined subtest that -skip does not remove.
const mostSkipped = 50
