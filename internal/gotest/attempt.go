package gotest

import (
	"context"
	"errors"
	"slices"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Test runs some of a ready package's tests, in as many processes as it takes to give each a verdict.
func (x *Executor) Test(ctx context.Context, a runner.Attempt) runner.Outcome {
	p := x.packages[a.Suite]
	switch {
	case p.state == broken:
		problem := *p.problem
		problem.Rerun = x.options.Rerun(p.pkg, "")
		return runner.Outcome{Suite: &result.Suite{Problems: []result.Problem{problem}}}
	case !p.pkg.HasTestFiles():
		return x.testless(p)
	case p.state == cached:
		return x.replay(p, a)
	case x.isCompileOnly(p):
		return x.compiledOnly(p, a)
	}
	t := x.newAttempt(p, a)
	asPlanned := t.runAll(ctx)
	counts := t.outcome.Suite.Counts()
	if x.logsFiles(p) {
		p.recordAttempt(t.processes, counts.Clean() && asPlanned && a.Retry == 0)
	}
	if counts.Red() && !p.cachesPass && p.uncacheable == "" && ctx.Err() == nil {
		x.passes.Invalidate(p.entry)
	}
	return t.outcome
}

// Expand lists the cases of a ready package's Parent.
func (x *Executor) Expand(ctx context.Context, a runner.Attempt) ([]runner.Case, error) {
	p := x.packages[a.Suite]
	if p.state != built || p.pkg.Parent() == "" || x.isCompileOnly(p) {
		return nil, errors.New("there is no test binary with specs to list")
	}
	return p.ginkgo().Cases(ctx, x.newAttempt(p, a), a.Listing)
}

// attempt is one call of Test. It is a ginkgo.Binary.
type attempt struct {
	executor *Executor
	run      *packageRun
	asked    runner.Attempt

	outcome   runner.Outcome
	processes []*process
}

func (x *Executor) newAttempt(p *packageRun, a runner.Attempt) *attempt {
	return &attempt{executor: x, run: p, asked: a, outcome: runner.Outcome{Suite: &result.Suite{}, Checker: "TestMain"}}
}

// runAll reports whether the processes ran just what was asked for.
func (t *attempt) runAll(ctx context.Context) (asPlanned bool) {
	asPlanned = true
	if suite := t.run.ginkgo(); suite != nil {
		asPlanned = suite.Run(ctx, t, t.asked.Tests, t.asked.Cases)
	} else {
		t.Run(ctx, t.asked.Tests, nil)
	}
	rows := t.outcome.Suite
	// The cases have had their turn, but their rows do not name them if the suite failed as a whole.
	if len(rows.Problems) == 0 && t.mayContinue(ctx) {
		t.outcome.Unselected = append(t.outcome.Unselected, t.asked.Cases...)
	}
	if len(t.processes) == 1 {
		rows.Coverage = t.processes[0].judgement.Coverage
	}
	return asPlanned
}

func (t *attempt) mayContinue(ctx context.Context) bool {
	failedFast := t.executor.options.Flags.On("failfast") && t.outcome.Suite.Counts().Red()
	return ctx.Err() == nil && !failedFast
}

// Rows returns the attempt's rows so far.
func (t *attempt) Rows() *result.Suite { return t.outcome.Suite }

// Run uses one process, unless no pattern for the tests fits on its command line.
func (t *attempt) Run(ctx context.Context, tests []string, launch *ginkgo.Launch) {
	if _, fits := t.run.pkg.selecting(t.executor.options.Flags, tests); !fits && len(tests) > 1 {
		sorted := slices.Sorted(slices.Values(tests))
		t.Run(ctx, sorted[:len(sorted)/2], launch)
		t.Run(ctx, sorted[len(sorted)/2:], launch)
	} else if len(t.processes) == 0 || t.mayContinue(ctx) {
		t.runPastCrashes(ctx, tests, launch)
	}
}

// RunQuietly runs one process, and reports nothing of it but its coverage.
func (t *attempt) RunQuietly(ctx context.Context, tests []string, specs *ginkgo.Process) {
	quiet := t.newProcess(tests, specs)
	quiet.emit = func(result.Event) {}
	quiet.execute(ctx)
}

// start runs one process, and counts it as part of the attempt.
func (t *attempt) start(ctx context.Context, tests []string, launch *ginkgo.Launch) *process {
	p := t.newProcess(tests, t.run.ginkgo().NewProcess(tests, launch))
	p.benchmarks = len(t.processes) == 0
	p.execute(ctx)
	if p.specs != nil && p.specs.NeedsRestart(p.judgement) {
		return t.start(ctx, tests, launch)
	}
	t.processes = append(t.processes, p)
	t.outcome.Suite.Elapsed += p.elapsed
	return p
}

// runPastCrashes starts a new process after each crash, for the tests that it cut off.
func (t *attempt) runPastCrashes(ctx context.Context, tests []string, launch *ginkgo.Launch) {
	p := t.start(ctx, tests, launch)
	j := p.judgement
	// A check at the end of TestMain, such as goleak's, is skipped or hidden by a failure.
	unchecked := t.run.pkg.node.Tests.HasTestMain && j.Red()
	if j.Crashed && ctx.Err() == nil && !t.executor.options.Flags.On("failfast") {
		t.recoverCoverage(ctx, p, launch)
		t.isolateSuspects(ctx, j, launch)
	}
	t.outcome.Suite.Tests = append(t.outcome.Suite.Tests, j.Rows...)
	t.outcome.Suite.AddProblems(j.Problems)
	t.outcome.Unselected = append(t.outcome.Unselected, j.Unselected...)
	if unchecked {
		t.outcome.Unchecked = append(t.outcome.Unchecked, notFailed(j.Rows)...)
	}

	cutOff := slices.DeleteFunc(slices.Clone(tests), func(name string) bool {
		_, found := slices.BinarySearch(j.Rerun, name)
		return !found
	})
	// A process that gave no test a verdict would only crash the same way again.
	if len(cutOff) > 0 && len(cutOff) < len(tests) {
		t.Run(ctx, cutOff, launch)
	}
}

// notFailed returns the tests and cases that no retry will run again. One that skipped is
// among them, since it may have left something behind first.
func notFailed(rows []*result.Test) (names []string) {
	failed := map[string]bool{}
	for _, row := range rows {
		if row.Verdict.Red() {
			failed[row.Top()] = true
			failed[row.Parent] = true
		}
	}
	listed := map[string]bool{}
	for _, row := range rows {
		// A test with no failed case is listed whole, before its cases.
		if name := row.Top(); !failed[name] && !listed[name] && !listed[row.Parent] {
			listed[name] = true
			names = append(names, name)
		}
	}
	return names
}

// isolateSuspects runs each suspect of a crash alone. If the crash comes back, those
// verdicts replace the first ones; if not, all the suspects stay failed.
func (t *attempt) isolateSuspects(ctx context.Context, crashed *protocol.Judgement, launch *ginkgo.Launch) {
	var rows []*result.Test
	var problems []result.Problem
	reproduced := false
	for _, name := range crashed.Suspects {
		alone := t.start(ctx, []string{name}, launch).judgement
		ran := slices.ContainsFunc(alone.Rows, func(row *result.Test) bool { return row.Name == name })
		if ctx.Err() != nil || !ran {
			return
		}
		rows = append(rows, alone.Rows...)
		problems = append(problems, alone.Problems...)
		reproduced = reproduced || alone.Crashed
	}
	if !reproduced {
		return
	}
	crashed.Rows = slices.DeleteFunc(crashed.Rows, func(row *result.Test) bool {
		return slices.Contains(crashed.Suspects, row.Top()) && !slices.Contains(crashed.FailedAnyway, row.Top())
	})
	rows = slices.DeleteFunc(rows, func(row *result.Test) bool {
		return slices.Contains(crashed.FailedAnyway, row.Top()) && row.Verdict != result.Fail
	})
	crashed.Rows = append(crashed.Rows, rows...)
	crashed.Problems = append(crashed.Problems, problems...)
}

// recoverCoverage runs the tests that passed before a crash once more, only for
// their counters, which died with the process.
func (t *attempt) recoverCoverage(ctx context.Context, crashed *process, launch *ginkgo.Launch) {
	if crashed.profile == "" || crashed.wroteCoverage {
		return
	}
	var passed []string
	for _, row := range crashed.judgement.Rows {
		isTopLevel := t.run.pkg.node.Tests.Declared[row.Name] > 0
		if row.Verdict == result.Pass && isTopLevel && !slices.Contains(passed, row.Name) {
			passed = append(passed, row.Name)
		}
	}
	if len(passed) > 0 {
		t.RunQuietly(ctx, passed, t.run.ginkgo().NewProcess(passed, launch))
	}
}
