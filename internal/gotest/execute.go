package gotest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// launch is one start of a test binary.
type launch struct {
	runner.Attempt
	// benchmarks lets -bench through, which it does for one process a package.
	benchmarks bool
	// specs is set if the process may run a Ginkgo suite.
	specs *specLaunch
}

// flags returns the flags of this process, but for its choice of tests.
func (l launch) flags(flags *goflags.Flags) *goflags.Flags {
	if l.specs != nil {
		return l.specs.flags(flags)
	}
	return flags
}

// execution is what came of a launch.
type execution struct {
	*protocol.Judgement
	tests   []string
	repeats int
	// report is that of a Ginkgo suite, and ranSuite says that one was looked for.
	report   *ginkgo.Report
	ranSuite bool
	// specs is what the cache keeps of such a process.
	specs    *cachedSpecs
	elapsed  time.Duration
	children proc.Children
	// These are files: the output, the -test.testlogfile and the coverage.
	log, testLog, profile string
}

// execute runs the binary once, as go test would.
func (e *Run) execute(ctx context.Context, p *packageRun, l launch) *execution {
	x := &execution{tests: l.Tests, repeats: l.flags(e.Flags).Repeats(), ranSuite: l.specs != nil}
	if err := e.executeInto(ctx, p, l, x); err != nil {
		if x.Judgement == nil {
			x.Judgement = &protocol.Judgement{}
		}
		x.Problems = append(x.Problems, result.Problem{Stage: "package", Reason: "the test binary could not be run: " + err.Error()})
	}
	for i := range x.Problems {
		problem := &x.Problems[i]
		problem.Log, problem.RerunText = x.log, e.Rerun(p.Package, "")
		problem.File, problem.Line = e.stackPlace(problem.Output)
	}
	return x
}

func (e *Run) executeInto(ctx context.Context, p *packageRun, l launch, x *execution) error {
	command, err := e.testCommand(p, l, x)
	if err != nil {
		return err
	}
	log, err := e.Cache.NewLog(p.ImportPath)
	if err != nil {
		return err
	}
	x.log = log.Name()
	plan := e.planOf(p, l.Tests, x.repeats, l.Emit, x.log)
	if l.specs != nil {
		plan.Emit = l.specs.watch(l.Emit)
	}
	tracker := protocol.NewTracker(plan)
	command.Output = io.MultiWriter(log, tracker)

	watching, stopWatching := context.WithCancel(ctx)
	defer stopWatching()
	if e.TestTimeout > 0 {
		command.Expire = watchTests(watching, tracker, e.TestTimeout)
	}
	exit, err := proc.Exec(ctx, command)
	if err = errors.Join(err, log.Close()); exit.Status == "" {
		return err
	}
	x.elapsed, x.children = exit.Elapsed, exit.Children
	x.Judgement = tracker.Judge(protocol.Exit{
		Code: exit.Code, Status: exit.Status, Interrupted: whyInterrupted(ctx, exit), Killed: e.whyKilled(command, exit),
	})
	p.markSuiteMethods(x.Rows)
	if l.specs != nil {
		err = errors.Join(err, e.addSpecs(p, l, x))
	}
	if x.profile != "" && (l.specs == nil || !l.specs.dryRun) {
		err = errors.Join(err, e.coverage.addFile(x.profile))
	}
	return err
}

func (e *Run) planOf(p *packageRun, tests []string, repeats int, emit result.Sink, log string) protocol.Plan {
	runs := make(map[string]int, len(tests))
	for _, name := range tests {
		runs[name] = p.node.Tests.Declared[name] * repeats
	}
	return protocol.Plan{
		Suite: p.Suite, Runs: runs, Emit: emit,
		HasTestMain: p.node.Tests.HasTestMain, OnlyTestMain: len(p.node.Tests.Names) == 0,
		Race: e.Flags.On("race"), FailFast: e.Flags.On("failfast"), Show: e.Flags.On("v") || e.Flags.On("bench"),
		FiltersSubtests: e.Flags.FiltersSubtests(),
		Escapes:         p.target.goEnv.AtLeast("go1.27"),
		Describe:        func(row *result.Test) { e.describe(p, row, log) },
	}
}

// wasmRoom is what js/wasm allows for arguments and variables, less our other flags.
const wasmRoom = 6 << 10

// selecting returns flags that start just these tests, and whether they fit on a command line.
func (e *Run) selecting(p *packageRun, flags *goflags.Flags, tests []string) (_ *goflags.Flags, fits bool) {
	if p.selects(tests) {
		return flags, true
	}
	room := argumentRoom()
	if p.target.goEnv["GOOS"] == "js" {
		room = wasmRoom
		for _, text := range slices.Concat(e.testEnv(p.Package), flags.ForBinary(), flags.Custom) {
			room -= len(text) + 16 // Each is padded, and has a pointer.
		}
	}
	return flags.Narrow(p.node.Tests.Names, tests, room)
}

func (e *Run) testCommand(p *packageRun, l launch, x *execution) (proc.Command, error) {
	flags, _ := e.selecting(p, l.flags(e.Flags), l.Tests)
	if flags.On("bench") && !l.benchmarks {
		flags = flags.With("bench", "")
	}
	args, _ := goflags.SplitQuoted(flags.Get("exec"))
	if len(args) == 0 {
		args = p.target.goEnv.crossRunner()
	}
	args = append(args, filepath.Join(p.built.dir, p.built.Binary), "-test.paniconexit0", "-test.v=test2json")
	env := append(e.testEnv(p.Package), l.Env...)

	if p.slot != nil || flags.Cover() {
		scratch, err := e.Cache.Scratch()
		if err != nil {
			return proc.Command{}, err
		}
		if p.slot != nil {
			x.testLog = filepath.Join(scratch, "testlog.txt")
			args = append(args, "-test.testlogfile="+x.testLog)
		}
		if flags.On("coverprofile") {
			x.profile = filepath.Join(scratch, "cover.out")
			args = append(args, "-test.coverprofile="+x.profile)
		}
		if flags.Cover() {
			counters := filepath.Join(scratch, "gocoverdir")
			if err := errors.Join(os.Mkdir(counters, 0o777), p.built.listCovered(counters)); err != nil {
				return proc.Command{}, err
			}
			args, env = append(args, "-test.gocoverdir="+counters), append(env, "GOCOVERDIR="+counters)
		}
	}
	custom := flags.Custom
	var err error
	if l.specs != nil {
		custom, err = e.specArgs(p, l.specs)
	}
	return proc.Command{
		Args: slices.Concat(args, flags.ForBinary(), custom), Dir: p.Dir, Env: env, Timeout: backstop(flags), Stacks: true,
	}, err
}

// backstop ends a binary whose own alarm cannot, as in a TestMain that hangs.
// It is as long as go test's.
func backstop(flags *goflags.Flags) time.Duration {
	timeout := flags.Timeout()
	if timeout == 0 || flags.On("bench") {
		return 0
	}
	return timeout + max(time.Minute, timeout/10)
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

func (e *Run) whyKilled(command proc.Command, exit proc.Exit) string {
	switch {
	case !exit.TimedOut:
		return ""
	case command.Timeout > 0 && exit.Elapsed >= command.Timeout:
		return fmt.Sprintf("the package timed out after %v", command.Timeout)
	}
	return fmt.Sprintf("test timed out after %v", e.TestTimeout)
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
