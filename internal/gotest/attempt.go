package gotest

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Test runs some of a ready package's tests, in as many processes as it takes to
// give each a verdict.
func (e *Run) Test(ctx context.Context, suite string, a runner.Attempt) *result.Suite {
	p := e.packages[suite]
	switch {
	case p.problem != nil:
		problem := *p.problem
		problem.RerunText = e.Rerun(p.Package, "")
		return &result.Suite{Problems: []result.Problem{problem}}
	case !p.HasTestFiles():
		return e.testless(p)
	case p.cached():
		return e.replay(p, a)
	}
	r := packageAttempt{Run: e, pkg: p, attempt: a, suite: &result.Suite{}}
	switch {
	case a.List:
		return &result.Suite{Listed: r.listSpecs(ctx)}
	case p.ginkgo != nil:
		r.runWithSpecs(ctx)
	default:
		r.runInBatches(ctx, a.Tests)
	}
	if len(r.executions) == 1 {
		r.suite.Coverage = r.executions[0].Coverage
	}
	switch counts := r.suite.Counts(); {
	case !counts.Red() && counts.Flaky == 0 && p.slot != nil && a.Retry == 0 && !r.focusFailed:
		e.storeIfComplete(ctx, p, a, r.executions)
	case counts.Red() && p.slot == nil && p.untracked == "" && ctx.Err() == nil:
		e.invalidate(p)
	}
	return r.suite
}

// packageAttempt is one attempt at a package.
type packageAttempt struct {
	*Run
	pkg        *packageRun
	attempt    runner.Attempt
	suite      *result.Suite
	executions []*execution

	// cpu and focus are for the next process that runs a Ginkgo suite.
	cpu   string
	focus []*ginkgo.Unit
	// focusFailed says that a process did not run the specs that it was focused on.
	focusFailed bool
}

func (r *packageAttempt) launch(ctx context.Context, tests []string) *execution {
	l := launch{Attempt: r.attempt, benchmarks: len(r.executions) == 0, specs: r.specLaunch(ctx, tests)}
	l.Tests = tests
	x := r.execute(ctx, r.pkg, l)
	if l.specs != nil {
		if l.specs.reportFile != "" && x.refusedOurFlags() {
			r.pkg.ginkgo.refusesFlags.Store(true)
			return r.launch(ctx, tests)
		}
		r.learnFrom(ctx, x)
	}
	r.executions, r.suite.Elapsed = append(r.executions, x), r.suite.Elapsed+x.elapsed
	return x
}

func (r *packageAttempt) carryOn(ctx context.Context) bool {
	return ctx.Err() == nil && (!r.Flags.On("failfast") || !r.suite.Counts().Red())
}

// runInBatches uses one process, unless no pattern for the tests fits on its command line.
func (r *packageAttempt) runInBatches(ctx context.Context, tests []string) {
	if _, fits := r.selecting(r.pkg, r.Flags, tests); !fits && len(tests) > 1 {
		sorted := slices.Sorted(slices.Values(tests))
		r.runInBatches(ctx, sorted[:len(sorted)/2])
		r.runInBatches(ctx, sorted[len(sorted)/2:])
	} else if len(r.executions) == 0 || r.carryOn(ctx) {
		r.runThrough(ctx, tests)
	}
}

// runThrough starts a new process after each crash, for the tests that it cut off.
func (r *packageAttempt) runThrough(ctx context.Context, tests []string) {
	x := r.launch(ctx, tests)
	unchecked := r.pkg.node.Tests.HasTestMain && x.Red()
	if x.Crashed && ctx.Err() == nil && !r.Flags.On("failfast") {
		r.recoverCoverage(ctx, x)
		r.isolate(ctx, x)
	}
	r.suite.Tests = append(r.suite.Tests, x.Rows...)
	r.suite.AddProblems(x.Problems)
	r.suite.Unselected = append(r.suite.Unselected, x.Unselected...)
	if unchecked {
		r.suite.Unchecked = append(r.suite.Unchecked, notFailed(x.Rows)...)
	}

	again := slices.DeleteFunc(slices.Clone(tests), func(name string) bool {
		_, found := slices.BinarySearch(x.Again, name)
		return !found
	})
	// A process that settled no test would only crash the same way again.
	if len(again) == 0 || len(again) == len(tests) {
		return
	}
	r.runInBatches(ctx, again)
}

// notFailed returns the tests that no retry will run again. One that skipped is among
// them, since it may have left something behind first.
func notFailed(rows []*result.Test) (tests []string) {
	seen := map[string]bool{}
	for _, row := range rows {
		if row.Verdict.Red() {
			seen[row.Top()], seen[row.Parent] = true, true
		}
	}
	// A wrapper with no failed spec comes first, and stands for them all.
	for _, row := range rows {
		if !seen[row.Top()] && (row.Group == "" || len(tests) == 0 || tests[len(tests)-1] != row.Parent) {
			seen[row.Top()], tests = true, append(tests, row.Top())
		}
	}
	return tests
}

// isolate runs each suspect of a crash alone. If the crash comes back, those
// verdicts stand; if not, all the suspects stay failed.
func (r *packageAttempt) isolate(ctx context.Context, crashed *execution) {
	var rows []*result.Test
	var problems []result.Problem
	reproduced := false
	for _, name := range crashed.Suspects {
		alone := r.launch(ctx, []string{name})
		if ctx.Err() != nil || !slices.ContainsFunc(alone.Rows, func(row *result.Test) bool { return row.Name == name }) {
			return
		}
		rows, problems, reproduced = append(rows, alone.Rows...), append(problems, alone.Problems...), reproduced || alone.Crashed
	}
	if !reproduced {
		return
	}
	crashed.Rows = slices.DeleteFunc(crashed.Rows, func(row *result.Test) bool {
		return slices.Contains(crashed.Suspects, row.Top()) && !slices.Contains(crashed.FailedAnyway, row.Top())
	})
	crashed.Rows = append(crashed.Rows, slices.DeleteFunc(rows, func(row *result.Test) bool {
		return slices.Contains(crashed.FailedAnyway, row.Top()) && row.Verdict != result.Fail
	})...)
	crashed.Problems = append(crashed.Problems, problems...)
}

// recoverCoverage runs the tests that passed before a crash once more, only for
// their counters, which died with the process.
func (r *packageAttempt) recoverCoverage(ctx context.Context, crashed *execution) {
	if crashed.profile == "" || hasBlocks(crashed.profile) {
		return
	}
	quiet := launch{Attempt: r.attempt}
	quiet.Tests, quiet.Emit = nil, func(result.Event) {}
	for _, row := range crashed.Rows {
		if row.Verdict == result.Pass && r.pkg.node.Tests.Declared[row.Name] > 0 && !slices.Contains(quiet.Tests, row.Name) {
			quiet.Tests = append(quiet.Tests, row.Name)
		}
	}
	if quiet.specs = r.specLaunch(ctx, quiet.Tests); len(quiet.Tests) > 0 {
		r.execute(ctx, r.pkg, quiet)
	}
}
