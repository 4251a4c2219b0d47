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
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/shell"
)

// runAsTest runs a process that is one test, with its events, its log and the
// command that reruns it.
func (s *Session) runAsTest(emit result.Sink, t nameable, rerun string, run func(log io.Writer) *result.Test) *result.Suite {
	log, err := s.Cache.NewLog(t.suite + "-" + t.test)
	if err != nil {
		return suiteOfProblem("log", err)
	}
	defer log.Close()
	started := time.Now()
	emit(result.Event{Kind: result.TestStarted, Suite: t.suite, Test: t.test})
	row := run(io.MultiWriter(log, printer{emit, t.suite, t.test}))
	if row.Verdict != result.Pass {
		row.Log, row.Rerun = log.Name(), rerun
	}
	emit(result.Event{Kind: result.TestFinished, Suite: t.suite, Test: t.test, Row: row})
	return &result.Suite{Elapsed: time.Since(started), Tests: []*result.Test{row}}
}

func suiteOfProblem(stage string, err error) *result.Suite {
	return &result.Suite{Problems: []result.Problem{{Stage: stage, Reason: err.Error()}}}
}

// printer turns a process's output into events.
type printer struct {
	emit        result.Sink
	suite, test string
}

func (p printer) Write(data []byte) (int, error) {
	p.emit(result.Event{Kind: result.Printed, Suite: p.suite, Test: p.test, Output: data})
	return len(data), nil
}

func (s *Session) rerunByName(tier, name string) string {
	return shell.Join(append(s.command(tier), name)...)
}

// runShellStep runs a line of the config from the root, as a step of the set-up.
func (s *Session) runShellStep(ctx context.Context, key, line string, command runner.Command) error {
	log, err := s.Cache.NewLog(key)
	if err != nil {
		return err
	}
	defer log.Close()
	command.Args, command.Dir, command.Output = shellCommand(line), s.Config.Root, log
	command.Env = append(slices.Clip(command.Env), "PWD="+s.Config.Root)
	title, _, _ := strings.Cut(strings.TrimSpace(line), "\n")
	err = s.Emit.Step(title, func() error { return runner.Check(ctx, command) })
	failed, ok := errors.AsType[*runner.CommandError](err)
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
