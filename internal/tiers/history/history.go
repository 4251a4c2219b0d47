// Package history remembers a project's recent timings and failures.
package history

import (
	"encoding/json"
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/result"
)

const formatVersion = 1

// Record is what is known of one tier.
type Record struct {
	Version int `json:"version"`
	// Timings are kept apart by variant, since -race or -short changes them all.
	Timings map[string]Timings `json:"timings"`
	// Red holds, by suite, the tests whose latest verdict was fail or not run.
	// The empty name stands for the suite as a whole.
	Red map[string]map[string]bool `json:"red"`
	// Complete says that the latest run got as far as knowing its tests.
	Complete bool `json:"complete"`
}

// Load reads a record. One that is missing or unreadable is empty: history only
// ever orders work or makes a run wider.
func Load(path string) *Record {
	var record Record
	data, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(data, &record) != nil || record.Version != formatVersion ||
		record.Timings == nil || record.Red == nil {
		return &Record{Version: formatVersion, Timings: map[string]Timings{}, Red: map[string]map[string]bool{}}
	}
	return &record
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
}

// Add records a tier's outcome.
func (r *Record) Add(tier *result.Tier, scope Scope) {
	if r.Timings[scope.Variant] == nil {
		r.Timings[scope.Variant] = Timings{}
	}
	for suite, whole := range scope.Whole {
		if whole && !scope.FiltersSubtests {
			delete(r.Red, suite)
		}
	}
	for _, suite := range tier.Suites {
		if !scope.FiltersSubtests {
			r.Timings[scope.Variant].add(suite, scope.Whole[suite.Name])
		}
		r.addVerdicts(suite, scope.FiltersSubtests)
	}
}

func (r *Record) addVerdicts(suite *result.Suite, filtersSubtests bool) {
	red := r.Red[suite.Name]
	if red == nil {
		red = map[string]bool{}
	}
	if !filtersSubtests {
		for _, test := range suite.Tests {
			delete(red, test.Top())
		}
	}
	for _, test := range suite.Tests {
		if test.Verdict.Red() {
			red[test.Top()] = true
		}
	}
	if len(suite.Problems) > 0 {
		red[""] = true
	}
	if r.Red[suite.Name] = red; len(red) == 0 {
		delete(r.Red, suite.Name)
	}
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
