// Package runner schedules jobs on workers, with retries and repeats.
package runner

import (
	"cmp"
	"context"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// Job is a suite, or a part of one, that one worker runs. The rows of jobs with
// the same Suite are reported together.
type Job struct {
	Suite string
	// Tests are the top-level tests that must get a verdict, in source order.
	// One that Run leaves without a row is reported as not run.
	Tests []string
	// Wrapper is the test that runs a Ginkgo suite. Tests can then also name some of its
	// specs, as "Wrapper/spec".
	Wrapper string
	// Shares narrow the wrapper's specs, each in turn.
	Shares []Share
	// SpecBySpec runs each of the wrapper's specs by itself, up to the first failure.
	SpecBySpec bool
	// Unreadable says why Tests may be incomplete, such as a syntax error.
	Unreadable string
	// Whole stops shards and --split from dividing the tests.
	Whole bool
	// Split says that the config asks for this suite to be split.
	Split bool
	// Exclusive runs the job with no other beside it.
	Exclusive bool
	// Singleton keeps --stress from running the job beside itself.
	Singleton bool
	// FailedLastTime puts the job before all that did not.
	FailedLastTime bool
	// Awaited puts the job next, and has the later ones leave the machine to its build.
	Awaited bool
	// Estimate orders the jobs, longest first.
	Estimate time.Duration
	// Ready is closed when the job can start. Nil is at once.
	Ready <-chan struct{}
	// Run makes one attempt, and may be called by several workers at once. It
	// emits TestStarted and TestFinished as it goes; the runner announces the
	// suite and fills in its name and start.
	Run func(context.Context, Attempt) *result.Suite
}

// ByUrgency orders jobs: what failed last time, what is awaited, and then the longest first.
func ByUrgency(a, b *Job) int {
	rank := map[bool]int{true: -1}
	return cmp.Or(rank[a.FailedLastTime]-rank[b.FailedLastTime], rank[a.Awaited]-rank[b.Awaited], cmp.Compare(b.Estimate, a.Estimate))
}

// IsSpec reports whether a name among the job's tests is that of a spec.
func (j *Job) IsSpec(name string) bool {
	return j.Wrapper != "" && name != j.Wrapper && result.Within(name, j.Wrapper)
}

// With returns a copy of the job that runs only the given tests.
func (j *Job) With(tests []string) *Job {
	part := *j
	part.Tests = tests
	return &part
}

// Attempt is one call of a job.
type Attempt struct {
	// Tests are the ones to run: the job's, or on a retry those that failed.
	Tests []string
	// Shares are the job's.
	Shares []Share
	// List asks for the names of the wrapper's specs, in Suite.Listed, and for no test to run.
	List bool
	// Retry is 0 on the first attempt.
	Retry int
	// Env adds variables to this attempt's processes.
	Env  environ.Env
	Emit result.Sink
}

// attempt runs the job once and accounts for every test that it was given.
func (j *Job) attempt(ctx context.Context, a Attempt) *result.Suite {
	started := time.Now()
	a.Shares = j.Shares
	suite := j.Run(ctx, a)
	suite.Name, suite.Started = j.Suite, started
	reason := "never started"
	if ctx.Err() != nil {
		reason = result.ReasonInterrupted
	} else if len(suite.Problems) > 0 {
		reason = suite.Problems[0].Reason
	}
	AddNotRun(suite, a.Tests, reason)
	return suite
}

// Unstarted returns the outcome of a job that never ran.
func (j *Job) Unstarted(reason string) *result.Suite {
	suite := &result.Suite{Name: j.Suite}
	AddNotRun(suite, j.Tests, reason)
	return suite
}

// AddNotRun gives a row to each planned test that has none.
func AddNotRun(suite *result.Suite, planned []string, reason string) {
	judged := make(map[string]bool, len(planned))
	for _, test := range suite.Tests {
		if test.Parent == "" {
			judged[test.Name] = true
		}
		if test.Group != "" {
			judged[test.Group] = true
		}
	}
	for _, name := range suite.Unselected {
		judged[name] = true
	}
	for _, name := range planned {
		if !judged[name] {
			suite.Tests = append(suite.Tests, &result.Test{Name: name, Verdict: result.NotRun, Reason: reason})
		}
	}
}
