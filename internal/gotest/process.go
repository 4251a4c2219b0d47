package gotest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// process is one start of a test binary.
type process struct {
	executor *Executor
	run      *packageRun
	tests    []string
	// flags are the process's own, but for its choice of tests.
	flags *goflags.Flags
	env   environ.Env
	emit  result.Sink
	// benchmarks lets -bench through, which is done for one process of an attempt.
	benchmarks bool
	// prepare gives the process a clean slot.
	prepare func(context.Context) error
	// specs is set if the process may run a Ginkgo suite.
	specs *ginkgo.Process

	// The rest is set by execute.
	judgement *protocol.Judgement
	elapsed   time.Duration
	children  proc.Children
	// These are files: the output, the -test.testlogfile and the coverage.
	log, testLog, profile string
	logIsWhole            bool
	// programs is the GOCOVERDIR of the programs that it starts, under --cover.
	programs      string
	wroteCoverage bool
}

func (t *attempt) newProcess(tests []string, specs *ginkgo.Process) *process {
	p := &process{
		executor:  t.executor,
		run:       t.run,
		tests:     tests,
		flags:     t.run.pkg.flagsForBinary(),
		env:       t.asked.Env,
		emit:      t.asked.Emit,
		specs:     specs,
		prepare:   t.asked.BeforeProcess,
		judgement: &protocol.Judgement{},
	}
	if specs != nil {
		p.flags = specs.Flags()
		specs.Order = t.asked.Order
	}
	p.flags = flagsFor(p.flags, t.asked)
	return p
}

// execute runs the binary once, as go test would.
func (p *process) execute(ctx context.Context) {
	if err := p.prepare(ctx); err != nil {
		reason, output := fault.Split(err)
		p.judgement.Problems = append(p.judgement.Problems, result.Problem{Stage: "setup", Reason: reason, Output: output})
	} else if err := p.runAndJudge(ctx); err != nil {
		problem := result.Problem{Stage: "package", Reason: "the test binary could not be run: " + err.Error()}
		p.judgement.Problems = append(p.judgement.Problems, problem)
	}
	for i := range p.judgement.Problems {
		p.executor.describeProblem(p.run.pkg, &p.judgement.Problems[i], p.log)
	}
}

func (p *process) runAndJudge(ctx context.Context) error {
	x := p.executor
	command, err := p.command()
	if err != nil {
		return err
	}
	log := x.options.Cache.StartLog(p.run.pkg.ImportPath)
	p.log = log.Name()
	emit := p.emit
	if p.specs != nil {
		emit = p.specs.Watch(emit)
	}
	tracker := protocol.NewTracker(x.trackerPlan(p.run, p.tests, p.flags.Repeats(), emit, p.log))
	command.Output = io.MultiWriter(log, tracker)

	watching, stopWatching := context.WithCancel(ctx)
	defer stopWatching()
	if limit := x.options.TestTimeout; limit > 0 {
		command.Expire = watchTests(watching, tracker, limit)
	}
	exit, err := proc.Exec(ctx, command)
	log.Close()
	p.logIsWhole = log.Whole()
	if exit.Status == "" {
		return err
	}
	p.elapsed = exit.Elapsed
	p.children = exit.Children
	p.judgement = tracker.Judge(protocol.Exit{
		Code:        exit.Code,
		Status:      exit.Status,
		Interrupted: whyInterrupted(ctx, exit),
		Killed:      whyKilled(exit, command.Timeout, x.options.TestTimeout),
	})
	p.run.pkg.markSuiteMethods(p.judgement.Rows)
	return errors.Join(err, p.addSpecs(), p.collectCoverage(ctx))
}

// addSpecs gives a Ginkgo suite's specs their rows and events.
func (p *process) addSpecs() error {
	if p.specs == nil {
		return nil
	}
	x := p.executor
	pkg := p.run.pkg
	describe := func(row *result.Test, focus string) { x.describeSpec(pkg, row, focus, p.log) }
	for _, row := range p.specs.AddSpecs(p.judgement, describe) {
		if described := row.Log != ""; !described {
			x.locator.FromRuntime(row.File, row.Line).Assign(row)
		}
		p.emit(result.Event{Kind: result.TestStarted, Suite: pkg.Suite, Test: row.Name})
		p.emit(result.Event{Kind: result.TestFinished, Suite: pkg.Suite, Test: row.Name, Row: row})
	}
	return p.specs.DeliverReport(pkg.Dir)
}

// trackerPlan says what to expect of a process's output.
func (x *Executor) trackerPlan(p *packageRun, tests []string, repeats int, emit result.Sink, log string) protocol.Plan {
	flags := x.options.Flags
	index := p.pkg.node.Tests
	runs := make(map[string]int, len(tests))
	for _, name := range tests {
		runs[name] = index.Declared[name] * repeats
	}
	return protocol.Plan{
		Suite:           p.pkg.Suite,
		Runs:            runs,
		HasTestMain:     index.HasTestMain,
		OnlyTestMain:    len(index.Names) == 0,
		Race:            flags.On("race"),
		FailFast:        flags.On("failfast"),
		FiltersSubtests: flags.FiltersSubtests(),
		Escapes:         p.pkg.target.goEnv.AtLeast("go1.27"),
		Show:            flags.On("v") || flags.On("bench"),
		Emit:            emit,
		Describe:        func(row *result.Test) { x.describeFailure(p.pkg, row, log) },
	}
}

// whyInterrupted tells Ctrl-C from a fault that stopped the run, such as a lost engine.
func whyInterrupted(ctx context.Context, exit proc.Exit) string {
	if !exit.Interrupted {
		return ""
	}
	if cause := context.Cause(ctx); fault.KindOf(cause) != "" {
		headline, _ := fault.Split(cause)
		return headline
	}
	return "interrupted"
}

func whyKilled(exit proc.Exit, packageLimit, testLimit time.Duration) string {
	switch {
	case !exit.TimedOut:
		return ""
	case packageLimit > 0 && exit.Elapsed >= packageLimit:
		return fmt.Sprintf("the package timed out after %v", packageLimit)
	}
	return fmt.Sprintf("test timed out after %v", testLimit)
}

// watchTests returns a channel that is closed when a test has run for too long.
func watchTests(ctx context.Context, tracker *protocol.Tracker, limit time.Duration) <-chan struct{} {
	expired := make(chan struct{})
	// Counting ticks, not the clock, spares a test when the machine was asleep.
	step := min(max(limit/20, time.Millisecond), 250*time.Millisecond)
	go func() {
		ticker := time.NewTicker(step)
		defer ticker.Stop()
		for !tracker.Tick(step, limit) {
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return
			}
		}
		close(expired)
	}()
	return expired
}
