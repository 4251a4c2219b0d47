package runner

import (
	"cmp"
	"context"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// runWithRetries runs a job, and then each failed top-level test or case on its own.
func (w worker) runWithRetries(ctx context.Context, job *Job) *result.Suite {
	first := w.attempt(ctx, job, 0)
	suite := first.Suite
	w.retryFailures(ctx, job, suite)
	// Each round leaves fewer tests: one that fails in it is checked by its own retry.
	for unchecked := first.Unchecked; len(unchecked) > 0 && !suite.Counts().Red(); {
		const note = "%s: running again what passed beside a failure, so that %s can check it"
		w.options.Emit.Note(note, job.Suite, first.Checker)
		again := w.attempt(ctx, job.Select(unchecked), 1)
		w.retryFailures(ctx, job, again.Suite)
		mergeCheck(suite, again.Suite)
		if len(again.Unchecked) >= len(unchecked) && !suite.Counts().Red() {
			problem := result.Problem{Stage: "package", Reason: first.Checker + " never ended well over these tests"}
			suite.Problems = append(suite.Problems, problem)
		}
		unchecked = again.Unchecked
	}
	return suite
}

func (w worker) retryFailures(ctx context.Context, job *Job, suite *result.Suite) {
	retries := w.options.Retries
	for retry := 1; retry <= retries; retry++ {
		for _, name := range retriable(suite) {
			if ctx.Err() != nil {
				return
			}
			w.options.Emit.Note("retry %d of %d: %s %s", retry, retries, job.Suite, name)
			again := w.attempt(ctx, job.Select([]string{name}), retry)
			mergeRetry(suite, again.Suite, name)
		}
	}
}

// mergeCheck adopts whatever went wrong when tests that had passed ran again.
func mergeCheck(suite, again *result.Suite) {
	suite.Elapsed += again.Elapsed
	suite.AddProblems(again.Problems)
	worse := map[string]bool{}
	for _, test := range again.Tests {
		if test.Verdict != result.Pass && test.Verdict != result.Skip {
			worse[test.Top()] = true
		}
	}
	suite.Tests = slices.DeleteFunc(suite.Tests, func(test *result.Test) bool { return worse[test.Top()] })
	for _, test := range again.Tests {
		if worse[test.Top()] {
			suite.Tests = append(suite.Tests, test)
		}
	}
}

// retriable returns the top-level tests that failed in a way a retry may clear.
func retriable(suite *result.Suite) []string {
	var failed []string
	settled := map[string]bool{}
	for _, test := range suite.Tests {
		if test.Final || test.Verdict == result.NotRun {
			settled[test.Top()] = true
		}
	}
	for _, test := range suite.Tests {
		if test.Verdict == result.Fail && !settled[test.Top()] {
			settled[test.Top()] = true
			failed = append(failed, test.Top())
		}
	}
	return failed
}

// mergeRetry puts a retry's rows in place of the test's earlier ones. A failure
// is only ever cleared by a pass: a retry that skips the test, or does not
// reach it, leaves it failed.
func mergeRetry(suite, again *result.Suite, name string) {
	suite.Elapsed += again.Elapsed
	suite.Coverage = ""
	suite.AddProblems(again.Problems)

	var kept, earlier, fresh []*result.Test
	for _, test := range suite.Tests {
		if test.Top() == name || test.Parent == name {
			earlier = append(earlier, test)
		} else {
			kept = append(kept, test)
		}
	}
	for _, test := range again.Tests {
		if test.Top() == name || test.Parent == name {
			fresh = append(fresh, test)
		} else if test.Verdict.Red() {
			kept = append(kept, test)
		}
	}
	if len(fresh) > 0 && conclusive(earlier, fresh) {
		earlier = carryFailures(earlier, fresh)
	} else {
		for _, test := range fresh {
			if test.Final {
				earlier = append(earlier, test)
			}
		}
	}
	suite.Tests = slices.Concat(kept, earlier)
}

// conclusive reports whether a retry ran again what had failed.
func conclusive(earlier, fresh []*result.Test) bool {
	failed := map[string]bool{}
	for _, test := range earlier {
		failed[test.Name] = failed[test.Name] || test.Verdict == result.Fail || len(test.Failures) > 0
	}
	if slices.ContainsFunc(fresh, func(test *result.Test) bool {
		return test.Verdict == result.NotRun || (test.Verdict == result.Skip && failed[test.Name])
	}) {
		return false
	}
	// Subtest names can change between runs, so a failed subtest that is gone
	// counts as run again only if another has come in its place.
	present := map[string]bool{}
	arrived := false
	for _, test := range fresh {
		_, known := failed[test.Name]
		present[test.Name] = true
		arrived = arrived || !known || test.Verdict == result.Fail
	}
	return arrived || !slices.ContainsFunc(earlier, func(test *result.Test) bool {
		return failed[test.Name] && !present[test.Name]
	})
}

// carryFailures returns fresh with the earlier failures attached, each to the
// row of its name or else to the top-level test.
func carryFailures(earlier, fresh []*result.Test) []*result.Test {
	byName := make(map[string]*result.Test, len(fresh))
	for _, test := range fresh {
		if known := byName[test.Name]; known == nil || known.Verdict != result.Fail {
			byName[test.Name] = test
		}
	}
	for _, test := range earlier {
		failures := test.Failures
		if test.Verdict == result.Fail {
			failures = append(failures, result.Failure{Reason: test.Reason, Output: test.Output, Elapsed: test.Elapsed})
		}
		if len(failures) == 0 {
			continue
		}
		heir := cmp.Or(byName[test.Name], byName[test.Top()], fresh[0])
		heir.Failures = append(heir.Failures, failures...)
		if heir.Verdict == result.Pass {
			heir.Verdict = result.Flaky
			heir.File = test.File
			heir.Line = test.Line
			heir.Rerun = test.Rerun
			heir.Log = test.Log
		}
	}
	return fresh
}
