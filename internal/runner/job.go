// Package runner schedules jobs on numbered slots, with retries and repeats, and gives
// every planned test a verdict. It knows no tier and no test framework.
//
// A job's failures go through three steps (retry.go). Each is retried alone, unless its cause looks
// like an outage (outage.go). Trials then tell order from chance (order.go, search.go). Last, the
// quarantine is applied (policy.go).
package runner

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/result"
)

// Job is a suite, or a part of one, that runs in one slot. The rows of jobs with the
// same Suite are reported together. The runner never changes a job.
type Job struct {
	Suite string
	// Tests are the top-level tests that must get a verdict, in source order.
	// One that Run leaves without a row is reported as not run.
	Tests []string
	// Groups, if set, divides Tests into the sets that a shard has to take whole.
	Groups [][]string
	// Unreadable says why Tests may be incomplete, such as a syntax error.
	Unreadable string

	// Source is set for a job that is no Go package.
	Source *Source

	// Run makes one attempt, and may be called in several slots at once. It emits
	// TestStarted and TestFinished; the runner announces the suite and names it.
	Run func(context.Context, Attempt) Outcome
	// Done, if set, gets the job's final rows. However the job was divided,
	// it is called once, and only if every selected part has run.
	Done func(*result.Suite)
	// Cached, if set, reports that Run will only repeat an earlier result, and so needs no PerAttempt.
	Cached func() bool

	// Expand, if set, lists the cases that are known only after a build. They are the parts
	// of Parent, or without a Parent they replace Tests. After an error, everything runs.
	Expand func(context.Context, Attempt) ([]Case, error)
	// Parent is the test that holds the cases. Their names start with it and a slash.
	Parent string
	// Only and Subsets narrow Parent: to some named cases, and to a shard's or a process's part.
	Only    []string
	Subsets []Subset
	// CaseByCase runs each of Parent's cases in an attempt of its own, up to the first failure.
	CaseByCase bool
	// FromCase leaves out the cases before this one under CaseByCase, if any has that name.
	FromCase string

	// Sequence, if set, lets the runner find out whether a failure depends on the job's other tests.
	Sequence *Sequence

	// Code, if set, identifies the Go code and the flags that the job has run. complete says
	// that no other Go source matters to it. Otherwise all of it is taken to.
	Code func() (code digest.Digest, complete bool)

	// Whole stops shards and --split from dividing the tests.
	Whole bool
	// Split says that the config asks for this suite to be split.
	Split bool
	// Exclusive runs the job with no other beside it.
	Exclusive bool
	// RetriesItself says that Run makes the retries, so the runner makes none.
	RetriesItself bool
	// Singleton keeps --stress from running the job beside itself.
	Singleton bool

	// FailedLastTime puts the job before all that did not.
	FailedLastTime bool
	// Priority puts the job next, and makes the later ones wait for its build.
	Priority bool
	// Estimate orders the jobs, longest first.
	Estimate time.Duration
	// Ready is closed when the job can start. Nil is at once.
	Ready <-chan struct{}

	// origin is the planned job that this one is a copy or a part of.
	origin *Job
}

// Source says what a job is made from, so that the config can select it and the cache can key it.
type Source struct {
	// Name is what the config calls the job: its file or directory from the root, or else SUITE:TEST.
	Name string
	// Paths are the absolute files and directories that define it.
	Paths []string
	// Settings are the parts of the config that say how it runs.
	Settings []string
	// Program, if set, is the name of the tool on PATH that runs it.
	Program string
}

// With returns a copy of the job that runs only the given tests.
func (j *Job) With(tests []string) *Job {
	part := *j
	part.origin = j.Origin()
	part.Tests = tests
	return &part
}

// Origin returns the planned job that this one was made from, which may be itself.
func (j *Job) Origin() *Job { return cmp.Or(j.origin, j) }

// HasParent reports whether the job runs the test that holds its cases.
func (j *Job) HasParent() bool { return j.Parent != "" && slices.Contains(j.Tests, j.Parent) }

// IsCase reports whether a name is that of one of Parent's cases.
func (j *Job) IsCase(name string) bool {
	return j.Parent != "" && name != j.Parent && result.Within(name, j.Parent)
}

// Narrowed reports whether the job runs only some of Parent's cases.
func (j *Job) Narrowed() bool { return j.HasParent() && len(j.Only)+len(j.Subsets) > 0 }

// Select returns a copy of the job that runs the named tests and cases.
func (j *Job) Select(names []string) *Job {
	part := j.With(nil)
	part.Only = nil
	for _, name := range names {
		if j.IsCase(name) {
			part.Only = append(part.Only, name)
		} else {
			part.Tests = append(part.Tests, name)
		}
	}
	switch {
	case part.HasParent():
		part.Only = nil
	case len(part.Only) > 0:
		part.Tests = append(part.Tests, j.Parent)
	}
	return part
}

// Names is the inverse of Select.
func (j *Job) Names() []string {
	if len(j.Only) == 0 || !j.HasParent() {
		return j.Tests
	}
	return append(without(j.Tests, j.Parent), j.Only...)
}

// Unstarted returns the rows of a job that never ran.
func (j *Job) Unstarted(reason string) *result.Suite {
	outcome := Outcome{Suite: &result.Suite{Name: j.Suite}}
	outcome.addNotRun(j.Names(), reason)
	return outcome.Suite
}

// ByUrgency orders jobs: what failed last time, what has priority, and then the longest first.
func ByUrgency(a, b *Job) int {
	return cmp.Or(
		trueFirst(a.FailedLastTime, b.FailedLastTime),
		trueFirst(a.Priority, b.Priority),
		cmp.Compare(b.Estimate, a.Estimate),
	)
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func without(names []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(other string) bool { return other == name })
}
