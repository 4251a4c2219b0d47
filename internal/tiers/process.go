package tiers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// RunAsTest runs a process that is one test, with its events, its log and the
// command that reruns it.
func (s *Session) RunAsTest(emit result.Sink, t Test, rerun string, run func(log io.Writer) *result.Test) *result.Suite {
	log, err := s.Cache.NewLog(t.Suite + "-" + t.Name)
	if err != nil {
		return SuiteOfProblem("log", err)
	}
	defer log.Close()
	started := time.Now()
	emit(result.Event{Kind: result.TestStarted, Suite: t.Suite, Test: t.Name})
	row := run(io.MultiWriter(log, Printer{emit, t.Suite, t.Name}))
	if row.Verdict != result.Pass {
		row.Log, row.RerunText = log.Name(), rerun
	}
	emit(result.Event{Kind: result.TestFinished, Suite: t.Suite, Test: t.Name, Row: row})
	return &result.Suite{Elapsed: time.Since(started), Tests: []*result.Test{row}}
}

// SuiteOfProblem is the outcome of a job that could not start.
func SuiteOfProblem(stage string, err error) *result.Suite {
	return &result.Suite{Problems: []result.Problem{{Stage: stage, Reason: err.Error()}}}
}

// Printer turns a process's output into events.
type Printer struct {
	Emit        result.Sink
	Suite, Test string
}

func (p Printer) Write(data []byte) (int, error) {
	p.Emit(result.Event{Kind: result.Printed, Suite: p.Suite, Test: p.Test, Output: data})
	return len(data), nil
}

// RunShellStep runs a line of the config from the root, as a step of the set-up.
func (s *Session) RunShellStep(ctx context.Context, key, line string, command proc.Command) error {
	defer s.CommandsRun.Add(1)
	log, err := s.Cache.NewLog(key)
	if err != nil {
		return err
	}
	defer log.Close()
	command.Args, command.Dir, command.Output = shellCommand(line), s.Config.Root, log
	command.Env = append(slices.Clip(command.Env), "PWD="+s.Config.Root)
	title, _, _ := strings.Cut(strings.TrimSpace(line), "\n")
	err = s.Emit.Step(title, func() error { return proc.Check(ctx, command) })
	failed, ok := errors.AsType[*proc.CommandError](err)
	if !ok {
		return err
	}
	failed.Command = title
	err = fmt.Errorf("%s failed: %w\nwhole log: %s", key, failed, log.Name())
	if failed.Exit.Code == commandNotFound {
		return fault.Environment("%w", err)
	}
	return err
}

const commandNotFound = 127

// shellCommand stops at the first command that fails, as a CI step does.
func shellCommand(line string) []string {
	if _, err := exec.LookPath("sh"); err != nil && runtime.GOOS == "windows" {
		return []string{"cmd", "/C", line}
	}
	return []string{"sh", "-ec", line}
}
