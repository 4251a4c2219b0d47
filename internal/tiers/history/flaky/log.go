// Package flaky finds the tests that have both passed and failed on the same code. A [Log] holds the
// runs of one tier, from this machine or from saved results, and [Log.Test] weighs them.
package flaky

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/result"
)

const (
	// With more than mostFailed tests failed at once, a suite has met an outage or a plain bug.
	mostFailed    = 50
	longestReason = 200
)

// Log holds the recent runs of a tier's suites.
type Log struct {
	Version int                  `json:"version"`
	Tier    result.TierID        `json:"tier"`
	Suites  map[string]*suiteLog `json:"suites"`
}

type suiteLog struct {
	// Runs are oldest first.
	Runs []*run `json:"runs"`
	// Lists holds each sorted list of tests once, by its digest.
	Lists   map[string][]string `json:"lists"`
	LastRed *RedRun             `json:"last_red,omitempty"`
}

// run is one run of a suite, or several in a row that passed in the same way.
type run struct {
	At          time.Time `json:"at"`
	Fingerprint string    `json:"fingerprint,omitempty"`
	// List is the key of the top-level tests and cases that passed or failed, and Order a digest of their order.
	List  string `json:"list"`
	Order string `json:"order"`
	// Rounds is how often each of them passed, unless it is in Failed.
	Rounds int                 `json:"rounds"`
	Failed map[string]*failure `json:"failed,omitempty"`
}

// failure is what a run shows of a test that failed in it.
type failure struct {
	Failures int           `json:"failures"`
	Passes   int           `json:"passes,omitempty"`
	Cost     time.Duration `json:"cost_ns,omitempty"`
	// Row is the one subtest that failed, or else the test.
	Row    string `json:"row"`
	Reason string `json:"reason,omitempty"`
	// Explained says that the failure is known to depend on other tests.
	Explained bool `json:"explained,omitempty"`
}

// RedRun is the last run of a suite in which a test failed.
type RedRun struct {
	Fingerprint string `json:"fingerprint"`
	// Rerun includes the tests that ran before the first failure. It is nil if none did.
	Rerun *result.Rerun `json:"rerun,omitempty"`
}

// NewLog returns an empty log.
func NewLog(tier result.TierID) *Log {
	return &Log{Version: formatVersion, Tier: tier, Suites: map[string]*suiteLog{}}
}

// LastRed returns nil if no failure of the suite is on record.
func (l *Log) LastRed(suite string) *RedRun {
	if s := l.Suites[suite]; s != nil {
		return s.LastRed
	}
	return nil
}

// Ran reports whether a suite's rows come from tests that really ran.
func Ran(suite *result.Suite) bool {
	return !suite.Cached && slices.ContainsFunc(suite.Tests, hasVerdict)
}

func hasVerdict(row *result.Test) bool {
	return row.Verdict != result.Skip && row.Verdict != result.NotRun
}

// Add records a run of a suite. Runs may be added in any order, and one that is added twice counts once.
func (l *Log) Add(suite *result.Suite) {
	if !Ran(suite) {
		return
	}
	s := l.Suites[suite.Name]
	if s == nil {
		s = &suiteLog{Lists: map[string][]string{}}
		l.Suites[suite.Name] = s
	}
	s.LastRed = cmp.Or(redRunOf(suite), s.LastRed)

	r, tests := runOf(suite)
	at, _ := slices.BinarySearchFunc(s.Runs, r.At, func(known *run, t time.Time) int { return known.At.Compare(t) })
	isKnown := at < len(s.Runs) && s.Runs[at].At.Equal(r.At) && s.Runs[at].Order == r.Order
	if len(r.Failed) <= mostFailed && !isKnown {
		s.Runs = slices.Insert(s.Runs, at, r)
		s.Lists[r.List] = tests
	}
}

func redRunOf(suite *result.Suite) *RedRun {
	at := slices.IndexFunc(suite.Tests, func(row *result.Test) bool { return row.Verdict == result.Fail })
	if at < 0 {
		return nil
	}
	red := &RedRun{Fingerprint: suite.Fingerprint}
	for _, row := range suite.Tests[at:] {
		if note := cmp.Or(row.Note(result.NoteInOrder), row.Note(result.NoteFailsAfter)); note != nil {
			red.Rerun = cmp.Or(note.Rerun, row.Rerun)
			break
		}
	}
	return red
}

// runOf also returns the run's tests, sorted.
func runOf(suite *result.Suite) (_ *run, tests []string) {
	r := &run{At: suite.Started, Fingerprint: suite.Fingerprint, Failed: map[string]*failure{}}
	rows := map[string][]*result.Test{}
	for _, row := range suite.Tests {
		// A test with cases only sums them up, if they have names of their own.
		if !hasVerdict(row) || (row.HasCases && hasGroups(suite, row.Name)) {
			continue
		}
		if rows[row.Top()] == nil {
			tests = append(tests, row.Top())
		}
		rows[row.Top()] = append(rows[row.Top()], row)
	}
	for _, name := range tests {
		f := tally(name, rows[name])
		if f.Failures > 0 {
			r.Failed[name] = f
		} else {
			r.Rounds = min(f.Passes, cmp.Or(r.Rounds, f.Passes))
		}
	}
	r.Order = shortDigest(tests)
	slices.Sort(tests)
	r.List = shortDigest(tests)
	return r, tests
}

func hasGroups(suite *result.Suite, parent string) bool {
	return slices.ContainsFunc(suite.Tests, func(row *result.Test) bool { return row.Parent == parent && row.Group != "" })
}

func shortDigest(texts []string) string { return digest.Of(texts...).String()[:12] }

// tally sums up the rows of one top-level test or case. Under -count a name has several rows,
// and the test's attempts are those of the name that failed most.
func tally(name string, rows []*result.Test) *failure {
	byName := map[string]*failure{}
	worst := &failure{}
	var failed []*result.Test
	for _, row := range rows {
		if byName[row.Name] == nil {
			byName[row.Name] = &failure{}
		}
		f := byName[row.Name]
		f.count(row)
		if f.Failures > worst.Failures || worst.Failures+worst.Passes == 0 {
			worst = f
		}
		if row.Verdict != result.Pass {
			failed = append(failed, row)
		}
	}
	if len(failed) > 0 {
		worst.describe(name, failed)
	}
	return worst
}

// count adds a row's attempts. A retry that passed is part of the cost of the failure before it.
func (f *failure) count(row *result.Test) {
	if stress := row.Stress; stress != nil && stress.Failures <= stress.Runs {
		f.Failures += stress.Failures
		f.Passes += stress.Runs - stress.Failures
		f.Cost += time.Duration(stress.Failures) * row.Elapsed
		return
	}
	if row.Verdict == result.Pass {
		f.Passes++
		return
	}
	f.Cost += row.Elapsed
	for _, attempt := range row.Failures {
		f.Cost += attempt.Elapsed
	}
	hasPassed := row.Verdict == result.Flaky || row.Note(result.NoteChance) != nil
	if hasPassed {
		f.Passes++
	}
	if hasPassed && row.Verdict != result.Fail {
		f.Failures += max(1, len(row.Failures))
	} else {
		f.Failures += 1 + len(row.Failures)
	}
}

func (f *failure) describe(name string, failed []*result.Test) {
	// A subtest comes after its parents.
	innermost := failed[len(failed)-1]
	f.Row = innermost.Name
	for _, row := range failed {
		if !result.Within(innermost.Name, row.Name) {
			f.Row = name
		}
		f.Explained = f.Explained || cmp.Or(row.Note(result.NoteFailsAfter), row.Note(result.NotePassesAfter)) != nil
		f.Reason = cmp.Or(row.Reason, f.Reason)
		if row.Reason == "" && len(row.Failures) > 0 {
			f.Reason = cmp.Or(row.Failures[0].Reason, f.Reason)
		}
	}
	f.Reason = strings.ToValidUTF8(f.Reason[:min(len(f.Reason), longestReason)], "")
}
