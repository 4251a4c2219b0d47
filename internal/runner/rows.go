package runner

import (
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// belongsTo reports whether a row is that of a top-level test or case, or of a part of it.
func belongsTo(row *result.Test, name string) bool { return row.Top() == name || row.Parent == name }

// rowsOf returns the rows that belong to a top-level test or case.
func rowsOf(rows []*result.Test, name string) (own []*result.Test) {
	for _, row := range rows {
		if belongsTo(row, name) {
			own = append(own, row)
		}
	}
	return own
}

// replaceRows gives a top-level test or case new rows, in the place of its old ones.
func replaceRows(suite *result.Suite, name string, rows []*result.Test) {
	isOld := func(row *result.Test) bool { return belongsTo(row, name) }
	at := slices.IndexFunc(suite.Tests, isOld)
	if at < 0 {
		at = len(suite.Tests)
	}
	suite.Tests = slices.Insert(slices.DeleteFunc(suite.Tests, isOld), at, rows...)
}

func isFailed(row *result.Test) bool { return row.Verdict == result.Fail }

// hasFailed reports whether any attempt at a row's test failed.
func hasFailed(row *result.Test) bool { return isFailed(row) || row.Verdict == result.Flaky }

// failedTests returns the top-level tests and cases that have a failed row, in order.
func failedTests(rows []*result.Test) (names []string) {
	seen := map[string]bool{}
	for _, row := range rows {
		if isFailed(row) && !seen[row.Top()] {
			seen[row.Top()] = true
			names = append(names, row.Top())
		}
	}
	return names
}

// addNote gives a note to the failed rows of some tests or cases. It replaces the advice to try the
// original order, which is for a failure that nothing is known about.
func addNote(suite *result.Suite, note result.Note, names ...string) {
	named := setOf(names)
	isAdvice := func(n result.Note) bool { return n.Kind == result.NoteInOrder }
	for _, row := range suite.Tests {
		if hasFailed(row) && (named[row.Top()] || named[row.Parent]) {
			row.Notes = append(slices.DeleteFunc(row.Notes, isAdvice), note)
		}
	}
}
