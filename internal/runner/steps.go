package runner

import (
	"context"

	"github.com/plextest/plextest/internal/result"
)

// runSpecBySpec runs each of a wrapper's specs in an attempt of its own, up to the first that stays red.
func runSpecBySpec(ctx context.Context, job *Job, retries int, emit result.Sink) *result.Suite {
	specs := job.Run(ctx, Attempt{Tests: job.Tests, Shares: job.Shares, List: true, Emit: emit}).Listed
	if len(specs) == 0 {
		return runWithRetries(ctx, job, retries, emit)
	}
	var suite *result.Suite
	for i, name := range specs {
		step := runWithRetries(ctx, job.With([]string{name}), retries, emit)
		if suite == nil {
			suite = step
		} else {
			suite.Absorb(step)
		}
		if !step.Counts().Red() && ctx.Err() == nil {
			continue
		}
		reason := result.ReasonFailFast
		if ctx.Err() != nil {
			reason = result.ReasonInterrupted
		}
		for _, name := range specs[i+1:] {
			suite.Tests = append(suite.Tests, &result.Test{Name: name, Parent: job.Wrapper, Group: name, Case: true, Verdict: result.NotRun, Reason: reason})
		}
		break
	}
	return suite
}
