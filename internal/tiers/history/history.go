// Package history remembers a project's recent timings and failures.
package history

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/result"
)

const formatVersion = 1

// wholeSuite is the name under which the file records a failure with no test to blame.
const wholeSuite = ""

// Record is what is known of one tier.
type Record struct {
	Version int `json:"version"`
	// Timings are kept apart by variant, since -race or -short changes them all.
	Timings map[string]Timings `json:"timings"`
	// Red holds, by suite, the tests whose latest verdict made a run red.
	Red map[string]map[string]bool `json:"red"`
	// Complete says that no run has ended without recording its failures.
	Complete bool `json:"complete"`
	// Cleared holds the suites that have run in full since the record became incomplete.
	Cleared map[string]bool `json:"cleared,omitempty"`

	// fresh says that there was no file, as opposed to one that could not be read.
	fresh bool
}

// Load reads a record. One that is missing or unreadable is empty: history only
// ever orders work or makes a run wider.
func Load(path string) *Record {
	var record Record
	data, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(data, &record) != nil || record.Version != formatVersion ||
		record.Timings == nil || record.Red == nil {
		return &Record{
			Version: formatVersion,
			Timings: map[string]Timings{},
			Red:     map[string]map[string]bool{},
			fresh:   errors.Is(err, os.ErrNotExist),
		}
	}
	return &record
}

// MarkIncomplete records that any suite may have failed unseen.
func (r *Record) MarkIncomplete() {
	r.Complete = false
	r.Cleared = nil
	r.fresh = false
}

// MayLackFailures reports whether a suite may have failures that Red lacks.
func (r *Record) MayLackFailures(suite string) bool { return !r.Complete && !r.Cleared[suite] }

// FailedAsAWhole reports whether a suite failed with no test to blame.
func (r *Record) FailedAsAWhole(suite string) bool { return r.Red[suite][wholeSuite] }

// HasRun reports whether any run of a suite is on record.
func (r *Record) HasRun(suite string) bool {
	for _, timings := range r.Timings {
		if _, known := timings[suite]; known {
			return true
		}
	}
	return false
}

// Update changes the record at path, under a lock against other runs.
func Update(path string, change func(*Record)) error {
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	record := Load(path)
	change(record)
	data, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}

// Scope says how much of a tier a run covered.
type Scope struct {
	Variant string
	// FiltersSubtests says that only some subtests ran, so a pass proves little.
	FiltersSubtests bool
	// Whole holds the suites whose every test was selected.
	Whole map[string]bool
	// Policy says what else makes the run red.
	Policy result.Policy
}

// Add records a tier's outcome.
func (r *Record) Add(tier *result.Tier, scope Scope) {
	if r.Timings[scope.Variant] == nil {
		r.Timings[scope.Variant] = Timings{}
	}
	r.Complete = r.Complete || r.fresh
	if r.Cleared == nil {
		r.Cleared = map[string]bool{}
	}
	for suite, whole := range scope.Whole {
		if whole && !scope.FiltersSubtests {
			delete(r.Red, suite)
			if !r.Complete {
				r.Cleared[suite] = true
			}
		}
	}
	for _, suite := range tier.Suites {
		if !scope.FiltersSubtests {
			r.Timings[scope.Variant].add(suite, scope.Whole[suite.Name])
		}
		r.addVerdicts(suite, scope)
	}
	if scope.Policy.EnforceBudgets {
		tops := map[result.TestID]string{}
		for suite, test := range tier.Rows() {
			tops[result.TestID{Suite: suite.Name, Name: test.Name}] = test.Top()
		}
		for _, timing := range append(tier.SlowTests(), tier.Fixtures()...) {
			if timing.Over() {
				r.markRed(timing.Suite, tops[result.TestID{Suite: timing.Suite, Name: timing.Test}])
			}
		}
	}
	if failedAsAWhole(tier, scope.Policy) {
		for suite := range scope.Whole {
			r.markRed(suite, wholeSuite)
		}
	}
}

// failedAsAWhole reports a failure that no suite is to blame for. An interruption leaves its own rows.
func failedAsAWhole(tier *result.Tier, policy result.Policy) bool {
	tooSlow := policy.EnforceBudgets && result.Timing{Elapsed: tier.TestTime, Limit: tier.Budget.Suite}.Over()
	isFailure := func(p result.Problem) bool { return p.Reason != result.ReasonInterrupted }
	return tooSlow || slices.ContainsFunc(tier.Problems, isFailure)
}

func (r *Record) addVerdicts(suite *result.Suite, scope Scope) {
	if !scope.FiltersSubtests {
		for _, test := range suite.Tests {
			delete(r.Red[suite.Name], test.Top())
		}
	}
	for _, test := range suite.Tests {
		redSkip := test.Verdict == result.Skip && scope.Policy.FailOnSkip
		redFlake := test.Verdict == result.Flaky && scope.Policy.FailOnFlaky
		if test.Verdict.Red() || redSkip || redFlake {
			r.markRed(suite.Name, test.Top())
		}
	}
	if len(suite.Problems) > 0 {
		r.markRed(suite.Name, wholeSuite)
	}
	if len(r.Red[suite.Name]) == 0 {
		delete(r.Red, suite.Name)
	}
}

func (r *Record) markRed(suite, test string) {
	if r.Red[suite] == nil {
		r.Red[suite] = map[string]bool{}
	}
	r.Red[suite][test] = true
}

// Timings holds recorded times by suite.
type Timings map[string]SuiteTiming

// SuiteTiming is how long a suite's tests take, and its process beyond them.
type SuiteTiming struct {
	Overhead time.Duration            `json:"overhead_ns"`
	Tests    map[string]time.Duration `json:"tests_ns"`
	// Overlap is the factor, in percent, by which the tests' times add up to
	// more than the suite's because they run in parallel.
	Overlap int `json:"overlap_percent,omitempty"`
}
