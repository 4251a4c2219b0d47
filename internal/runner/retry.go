package runner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// runWithRetries runs a job, and then each failed top-level test or case on its own.
func (w worker) runWithRetries(ctx context.Context, job *Job) *result.Suite {
	first := w.decide(ctx, job, 0)
	suite := first.Suite
	// Each round leaves fewer tests: one that fails in it is checked by its own retry.
	for unchecked := first.Unchecked; len(unchecked) > 0 && !suite.Counts().Red(); {
		const note = "%s: running again what passed beside a failure, so that %s can check it"
		w.options.Emit.Note(note, job.Suite, first.Checker)
		again := w.decide(ctx, job.Select(unchecked), 1)
		mergeCheck(suite, again.Suite)
		if len(again.Unchecked) >= len(unchecked) && !suite.Counts().Red() {
			problem := result.Problem{Stage: "package", Reason: first.Checker + " never ended well over these tests"}
			suite.Problems = append(suite.Problems, problem)
		}
		unchecked = again.Unchecked
	}
	return suite
}

// decide makes one attempt, and takes its failures through retries, the check of the order and the quarantine.
func (w worker) decide(ctx context.Context, job *Job, retry int) Outcome {
	first := &firstRun{job: job, paused: map[string]bool{}}
	watched := w
	watched.emit = first.watch(w.emit)
	outcome := watched.attempt(ctx, job, retry)
	suite := outcome.Suite
	hasFailure := slices.ContainsFunc(suite.Tests, isFailed)
	if hasFailure && job.Sequence != nil {
		first.rows = slices.Clone(suite.Tests)
		first.elapsed = suite.Elapsed
		first.addReruns(w.order)
		w.checkOrder(ctx, first, suite, w.retryFailures(ctx, job, suite))
	} else if hasFailure {
		w.retryFailures(ctx, job, suite)
		if w.options.Bisect {
			w.options.Emit.Note("bisect: %s is left out; only Go tests and bats files can be bisected", job.Suite)
		}
	}
	w.applyQuarantine(ctx, job, suite)
	return outcome
}

// retryFailures returns the tests that passed their first retry.
func (w worker) retryFailures(ctx context.Context, job *Job, suite *result.Suite) (passedAtOnce []string) {
	if w.options.Retries == 0 || job.RetriesItself {
		return nil
	}
	causes := causesOf(suite)
	outages := &w.shared.outages
	now, waiting := outages.admit(retriable(suite), causes)
	for len(now) > 0 && ctx.Err() == nil {
		passedAtOnce = append(passedAtOnce, w.retryRounds(ctx, job, suite, now)...)
		stillFailed := setOf(failedTests(suite.Tests))
		for _, name := range now {
			// A quarantined failure leaves the run green, so it is no reason to give up on another.
			if !stillFailed[name] || !w.isQuarantined(suite.Name, rowsOf(suite.Tests, name)) {
				outages.record(causes[name], !stillFailed[name])
			}
		}
		now, waiting = outages.admit(waiting, causes)
	}
	if len(waiting) > 0 && ctx.Err() == nil {
		why := fmt.Sprintf("%d tests with the same cause failed every retry", retrySample)
		w.options.Emit.Note("%s: not retrying %s, since %s", job.Suite, english.Plural(len(waiting), "test", ""), why)
		addNote(suite, result.Note{Kind: result.NoteNotRetried, Text: "not every test was retried, since " + why},
			waiting...)
	}
	return passedAtOnce
}

func (w worker) retryRounds(ctx context.Context, job *Job, suite *result.Suite, names []string) []string {
	var passedAtOnce []string
	retries := w.options.Retries
	for retry := 1; retry <= retries; retry++ {
		failed := setOf(retriable(suite))
		for _, name := range names {
			if !failed[name] || ctx.Err() != nil {
				continue
			}
			w.options.Emit.Note("retry %d of %d: %s %s", retry, retries, job.Suite, name)
			again := w.attempt(ctx, job.Select([]string{name}), retry)
			mergeRetry(suite, again.Suite, name)
			if retry == 1 && !slices.ContainsFunc(rowsOf(suite.Tests, name), isFailed) {
				passedAtOnce = append(passedAtOnce, name)
			}
		}
	}
	return passedAtOnce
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

	earlier := rowsOf(suite.Tests, name)
	fresh := rowsOf(again.Tests, name)
	for _, test := range again.Tests {
		if test.Verdict.Red() && !belongsTo(test, name) {
			suite.Tests = append(suite.Tests, test)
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
	replaceRows(suite, name, earlier)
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
