package result

import (
	"cmp"
	"iter"
	"time"
)

// FormatVersion is the version of the --json format.
const FormatVersion = 1

// Run is the outcome of one plextest command.
type Run struct {
	Version  int           `json:"version"`
	Started  time.Time     `json:"started"`
	Elapsed  time.Duration `json:"elapsed_ns"`
	ExitCode int           `json:"exit_code"`
	// Signal is the number of the signal that ended the run early.
	Signal int    `json:"signal,omitempty"`
	Policy Policy `json:"policy"`
	// Source is set for a shard.
	Source   *Source   `json:"source,omitempty"`
	Coverage *Coverage `json:"coverage,omitempty"`
	// Timelines has one for each process: several in a merged result.
	Timelines []Timeline `json:"timelines,omitempty"`
	Tiers     []*Tier    `json:"tiers"`
}

// Source identifies what was tested.
type Source struct {
	// Commit is empty outside a git checkout.
	Commit string `json:"commit,omitempty"`
	// Changes is a digest of the source that is not in the commit, and Files names the first of it.
	Changes string   `json:"changes,omitempty"`
	Files   []string `json:"files,omitempty"`
}

// Policy holds the flags that turn a warning into a failure.
type Policy struct {
	FailOnSkip     bool `json:"fail_on_skip"`
	FailOnFlaky    bool `json:"fail_on_flaky"`
	EnforceBudgets bool `json:"enforce_budgets"`
}

// Status sums up a tier.
type Status string

// The statuses.
const (
	StatusPass       Status = "pass"
	StatusFail       Status = "fail"
	StatusFlaky      Status = "flaky"      // passed, with the help of retries
	StatusSkipped    Status = "skipped"    // every test was skipped
	StatusNoTests    Status = "no_tests"   // the selection matched nothing
	StatusAbsent     Status = "absent"     // the repository has no such tier
	StatusUnaffected Status = "unaffected" // an empty shard, or nothing changed or failed
	StatusNotRun     Status = "not_run"    // an earlier tier ended the run
)

// Tier is the outcome of one tier of the pyramid.
type Tier struct {
	ID     TierID `json:"name"`
	Status Status `json:"status"`
	// Note says why a tier has no tests.
	Note   string `json:"note,omitempty"`
	Counts Counts `json:"counts"`
	// BuildTime is the wall time of finding, compiling and setting up.
	BuildTime time.Duration `json:"build_ns"`
	// TestTime is how long the tests take without any of that.
	TestTime time.Duration `json:"test_ns"`
	Budget   Budget        `json:"budget"`
	Shard    *Shard        `json:"shard,omitempty"`
	// Fault is "usage" or "environment" when a problem is of that kind.
	Fault    string    `json:"fault,omitempty"`
	Problems []Problem `json:"problems,omitempty"`
	Suites   []*Suite  `json:"suites"`
	// ListsTests says that the tier has few and slow tests, so reports give each a line.
	ListsTests bool `json:"-"`
}

// Shard says which part of a plan a tier ran.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
	// Plan is a digest of the whole partition, equal on every machine.
	Plan string `json:"plan"`
}

// Rows yields every test of the tier with its suite.
func (t *Tier) Rows() iter.Seq2[*Suite, *Test] {
	return func(yield func(*Suite, *Test) bool) {
		for _, suite := range t.Suites {
			for _, test := range suite.Tests {
				if !yield(suite, test) {
					return
				}
			}
		}
	}
}

// Judge sets the tier's counts and status from its rows. A tier with no rows
// and no problems gets the status given as ifEmpty.
func (t *Tier) Judge(policy Policy, ifEmpty Status) {
	counts := Counts{Problems: len(t.Problems)}
	for _, suite := range t.Suites {
		counts.Add(suite.Counts())
	}
	t.Counts = counts
	switch {
	case counts.Red(), policy.FailOnSkip && counts.Skipped > 0, policy.FailOnFlaky && counts.Flaky > 0:
		t.Status = StatusFail
	case counts.Tests() == 0:
		t.Status = ifEmpty
	case counts.Flaky > 0:
		t.Status = StatusFlaky
	case t.skippedAll():
		t.Status = StatusSkipped
	default:
		t.Status = StatusPass
	}
}

// skippedAll ignores the parents that Go reports as passed when every one
// of their subtests was skipped.
func (t *Tier) skippedAll() bool {
	if t.Counts.Skipped == 0 {
		return false
	}
	for _, suite := range t.Suites {
		parents := suite.Parents(func(*Test) bool { return true })
		for _, test := range suite.Tests {
			if test.Verdict != Skip && !parents[test.Name] {
				return false
			}
		}
	}
	return true
}

// Parents returns the names of the tests that have a matching subtest, at any depth.
func (s *Suite) Parents(match func(*Test) bool) map[string]bool {
	parents := map[string]bool{}
	for _, test := range s.Tests {
		if test.Parent == "" || !match(test) {
			continue
		}
		for i := len(test.Parent); i < len(test.Name); i++ {
			if test.Name[i] == '/' {
				parents[test.Name[:i]] = true
			}
		}
	}
	return parents
}

// Outcome is what a whole run comes to. Where several apply, the greatest is used.
type Outcome int

// The outcomes.
const (
	OutcomePassed       Outcome = iota
	OutcomeOverBudget           // all passed, but too slowly for the policy
	OutcomeUnderCovered         // all passed, but a coverage gate was missed
	OutcomeNoTests              // no tier had a test to run
	OutcomeFailed               // something failed or did not run
	OutcomeFault                // a wrong setting, or a machine that lacks something
	OutcomeInterrupted          // a signal ended the run
)

// Summary is a run's verdict, which the reports and the exit code both follow.
type Summary struct {
	Outcome Outcome
	// Status says in which way a run passed, as when every test was skipped.
	Status Status
	// Fault is that of the first tier that has one.
	Fault  string
	Counts Counts
}

// passing ranks the statuses that let a run pass; the highest one is the run's.
var passing = map[Status]int{StatusUnaffected: 1, StatusSkipped: 2, StatusPass: 3, StatusFlaky: 4}

// Summary sums up the run. A status that it does not know is a failure.
func (r *Run) Summary() Summary {
	var s Summary
	raise := func(outcome Outcome, applies bool) {
		if applies {
			s.Outcome = max(s.Outcome, outcome)
		}
	}
	for _, tier := range r.Tiers {
		s.Counts.Add(tier.Counts)
		s.Fault = cmp.Or(s.Fault, tier.Fault)
		if passing[tier.Status] > passing[s.Status] {
			s.Status = tier.Status
		}
		raise(OutcomeOverBudget, r.Policy.EnforceBudgets && tier.OverBudget())
		raise(OutcomeFailed, passing[tier.Status] == 0 && tier.Status != StatusNoTests && tier.Status != StatusAbsent)
	}
	raise(OutcomeUnderCovered, r.Pyramid().Missed())
	raise(OutcomeNoTests, s.Status == "")
	raise(OutcomeFault, s.Fault != "")
	raise(OutcomeInterrupted, r.Signal != 0)
	return s
}
