package runner

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

// Attempt is one call of a job.
type Attempt struct {
	Suite string
	// Tests are the top-level tests to run whole.
	Tests []string
	// Cases are the cases of the job's Parent to run, when not all of them are wanted.
	// Tests then leaves Parent out.
	Cases []string
	// Listing says that the attempt only calls Expand, and runs no test.
	Listing bool
	// Retry is 0 on the first attempt.
	Retry int
	// Trial says that the attempt only tests a theory about a failure, and gives no test its verdict.
	// Retry is then 1.
	Trial bool
	// Order and Skip are for a job with a Sequence. Skip holds subtests to leave out.
	Order Order
	Skip  []string
	// Slot counts from 0. No two attempts have the same one at the same time, and a retry keeps it.
	Slot int
	// Env adds variables to this attempt's processes.
	Env  environ.Env
	Emit result.Sink

	// reset is nil outside the runner.
	reset func(context.Context) error
}

// BeforeProcess is for a job that can start several test processes in one attempt. Call it
// before each. It has every process after the first start as clean as the first did.
func (a Attempt) BeforeProcess(ctx context.Context) error {
	if a.reset == nil {
		return nil
	}
	return a.reset(ctx)
}

// Names returns the attempt's tests and cases.
func (a Attempt) Names() []string { return slices.Concat(a.Tests, a.Cases) }

// Outcome is what an attempt came to.
type Outcome struct {
	// Suite holds the rows, and is never nil.
	Suite *result.Suite
	// Unselected are tests and cases that are owed no row, since the filters match nothing in them.
	Unselected []string
	// Unchecked are tests and cases that passed in a process that failed, so that a check at
	// its end was skipped or hidden. They run again once retries have cleared the failure.
	Unchecked []string
	// Checker is what makes that check, for messages.
	Checker string
}

// Broken returns the outcome of an attempt that could not start.
func Broken(stage string, err error) Outcome {
	return Outcome{Suite: &result.Suite{Problems: []result.Problem{{Stage: stage, Reason: err.Error()}}}}
}

func (o *Outcome) absorb(other Outcome) {
	o.Suite.Absorb(other.Suite)
	o.Unselected = append(o.Unselected, other.Unselected...)
	o.Unchecked = append(o.Unchecked, other.Unchecked...)
	o.Checker = cmp.Or(o.Checker, other.Checker)
}

// addNotRun gives a row to each planned test or case that has none.
func (o Outcome) addNotRun(planned []string, reason string) {
	judged := make(map[string]bool, len(planned))
	for _, test := range o.Suite.Tests {
		if test.Parent == "" {
			judged[test.Name] = true
		}
		if test.Group != "" {
			judged[test.Group] = true
		}
	}
	for _, name := range o.Unselected {
		judged[name] = true
	}
	for _, name := range planned {
		if !judged[name] {
			o.Suite.Tests = append(o.Suite.Tests, &result.Test{Name: name, Verdict: result.NotRun, Reason: reason})
		}
	}
}

// PerAttempt is something that is done around each attempt, such as cleaning up after the one before.
type PerAttempt interface {
	// Acquire is called before an attempt, from as many goroutines as there are slots. It returns
	// variables for the attempt's processes. After an error the attempt's tests do not run.
	// release, if not nil, is called when the attempt has ended, and can add to its rows.
	Acquire(ctx context.Context, a Attempt) (env environ.Env, release func(Outcome), err error)
}

// Resetter is a PerAttempt that has work to repeat for each further process of an attempt.
type Resetter interface {
	Reset(ctx context.Context, a Attempt) error
}

// worker runs one job at a time in a slot.
type worker struct {
	slot    int
	options *Options
	// turns keeps a planned job's serial cases from running beside its other parts.
	turns  map[*Job]*sync.RWMutex
	shared *shared

	// These go into each attempt. A step that needs other values changes its own copy of the worker.
	emit    result.Sink
	order   Order
	isTrial bool
	skip    []string
}

// attempt runs a job once, and accounts for every test that it was given.
func (w worker) attempt(ctx context.Context, job *Job, retry int) Outcome {
	started := time.Now()
	a := w.newAttempt(job)
	a.Retry = retry
	outcome := w.around(ctx, job, a, func(a Attempt) Outcome { return w.expandAndRun(ctx, job, a) })
	outcome.Suite.Name = job.Suite
	outcome.Suite.Started = started
	return outcome
}

// newAttempt describes a job as far as that is known before Expand.
func (w worker) newAttempt(job *Job) Attempt {
	a := Attempt{
		Suite: job.Suite,
		Tests: job.Tests,
		Trial: w.isTrial,
		Order: w.order,
		Skip:  w.skip,
		Slot:  w.slot,
		Env:   w.options.Env,
		Emit:  w.emit,
	}
	if job.HasParent() && len(job.Only) > 0 {
		a.Tests = without(job.Tests, job.Parent)
		a.Cases = job.Only
	}
	return a
}

// around calls work inside every PerAttempt, and releases them in reverse order.
func (w worker) around(ctx context.Context, job *Job, a Attempt, work func(Attempt) Outcome) (outcome Outcome) {
	if job.Cached != nil && job.Cached() {
		return work(a)
	}
	for _, step := range w.options.PerAttempt {
		env, release, err := step.Acquire(ctx, a)
		if err != nil {
			return notAcquired(ctx, a, err)
		}
		if release != nil {
			defer func() { release(outcome) }()
		}
		a.Env = a.Env.With(env...)
	}
	a.reset = w.resetter(a)
	return work(a)
}

// resetter returns an attempt's reset. Acquire has prepared for its first process.
func (w worker) resetter(a Attempt) func(context.Context) error {
	first := true
	return func(ctx context.Context) error {
		if first {
			first = false
			return nil
		}
		for _, step := range w.options.PerAttempt {
			if resetter, ok := step.(Resetter); ok {
				if err := resetter.Reset(ctx, a); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func notAcquired(ctx context.Context, a Attempt, err error) Outcome {
	outcome := Outcome{Suite: &result.Suite{}}
	if ctx.Err() == nil {
		reason, output := fault.Split(err)
		outcome.Suite.Problems = []result.Problem{{Stage: "setup", Reason: reason, Output: output}}
	}
	outcome.addNotRun(a.Names(), whyNotRun(ctx, outcome.Suite))
	return outcome
}

// call is the only caller of Job.Run.
func call(ctx context.Context, job *Job, a Attempt) Outcome {
	outcome := job.Run(ctx, a)
	for _, row := range outcome.Suite.Tests {
		// A job sees only that its context ended, and not that a service died.
		if row.Reason == result.ReasonInterrupted && ctx.Err() != nil {
			row.Reason = whyStopped(ctx)
		}
	}
	outcome.addNotRun(a.Names(), whyNotRun(ctx, outcome.Suite))
	return outcome
}

func whyNotRun(ctx context.Context, suite *result.Suite) string {
	switch {
	case ctx.Err() != nil:
		return whyStopped(ctx)
	case len(suite.Problems) > 0:
		return suite.Problems[0].Reason
	}
	return "never started"
}

// whyStopped says why the remaining tests do not start: a fault such as a lost engine,
// an interrupt, or else a failure under fail-fast.
func whyStopped(ctx context.Context) string {
	cause := context.Cause(ctx)
	switch {
	case cause == nil:
		return result.ReasonFailFast
	case fault.KindOf(cause) != "":
		reason, _ := fault.Split(cause)
		return reason
	}
	return result.ReasonInterrupted
}
