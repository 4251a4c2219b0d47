package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/script/junit"
)

const (
	junitVariable = "PLEXTEST_JUNIT_FILE"
	largestReport = 256 << 20
)

// commandsSuite has a test for each command, with its report's cases as subtests.
func (s scripts) commandsSuite() string { return s.settings.Tier + ".commands" }

func (s scripts) commandJob(command config.ScriptCommand) *runner.Job {
	run := func(ctx context.Context, a runner.Attempt) runner.Outcome { return s.attemptCommand(ctx, command, a) }
	source := &runner.Source{Name: s.commandsSuite() + ":" + command.Name, Settings: append(s.describe(), command.Run)}
	return &runner.Job{Suite: s.commandsSuite(), Tests: []string{command.Name}, Source: source, Run: run}
}

func (s scripts) attemptCommand(ctx context.Context, command config.ScriptCommand, a runner.Attempt) runner.Outcome {
	test := tiers.Test{Suite: s.commandsSuite(), Name: command.Name}
	rerun := s.req.Rerun(s.settings.Tier, s.commandsSuite()+":"+command.Name)
	var cases []*result.Test
	outcome := s.req.RunAsTest(a.Emit, test, rerun, func(log io.Writer) (row *result.Test) {
		row, cases = s.runCommand(ctx, command, a.Env, log)
		for _, sub := range cases {
			sub.Name = command.Name + "/" + sub.Name
			sub.Parent = command.Name
			sub.File = s.reportedFile(sub.File)
			if sub.Verdict != result.Pass {
				sub.Rerun = rerun
			}
			tiers.Announce(a.Emit, s.commandsSuite(), sub)
		}
		return row
	})
	for _, sub := range cases {
		if sub.Verdict != result.Pass {
			sub.Log = outcome.Suite.Tests[0].Log
		}
	}
	outcome.Suite.Tests = append(outcome.Suite.Tests, cases...)
	return outcome
}

func (s scripts) runCommand(
	ctx context.Context, command config.ScriptCommand, env environ.Env, log io.Writer,
) (row *result.Test, cases []*result.Test) {
	row = &result.Test{Name: command.Name, Verdict: result.Fail}
	scratch, err := s.req.Cache.Scratch()
	if err != nil {
		row.Reason = err.Error()
		return row, nil
	}
	report := filepath.Join(scratch, "junit.xml")
	var output result.Excerpt
	env = env.With(junitVariable + "=" + report)
	exit, err := s.exec(ctx, proc.Command{
		Args:   []string{"sh", "-ec", command.Run},
		Dir:    s.req.Config.Root,
		Env:    env,
		Output: io.MultiWriter(&output, log),
	})
	if err != nil {
		row.Reason = "cannot run the command: " + err.Error()
		row.Final = true
		return row, nil
	}
	cases, err = readReport(report)
	missing := errors.Is(err, os.ErrNotExist)
	counts := (&result.Suite{Tests: cases}).Counts()
	row.Elapsed = exit.Elapsed
	row.Output = output.String()
	switch {
	case exit.Interrupted:
		row.Reason = result.ReasonInterrupted
		row.Final = true
	case exit.TimedOut:
		row.Reason = timedOutAfter(s.settings.Timeout)
	case counts.Failed > 0:
		row.Reason = fmt.Sprintf("%d of %d tests in its JUnit report failed (%s)",
			counts.Failed, counts.Tests(), exit.Status)
	case !exit.OK():
		row.Reason = strings.TrimSuffix(exit.Status+": "+lastWords(row.Output), ": ")
	case missing && strings.Contains(command.Run, junitVariable):
		row.Reason = "the command names " + junitVariable + ", but wrote no report there"
	case err != nil && !missing:
		row.Reason = "its JUnit report cannot be read: " + err.Error()
	case !missing && len(cases) == 0:
		row.Reason = "its JUnit report holds no test"
	case !missing && counts.Skipped == len(cases):
		row.Verdict = result.Skip
		row.Reason = "every test in its JUnit report was skipped"
		row.Output = ""
	default:
		row.Verdict = result.Pass
		row.Output = ""
	}
	return row, cases
}

func readReport(file string) ([]*result.Test, error) {
	switch info, err := os.Stat(file); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New(junitVariable + " names a file to write, not a folder")
	case info.Size() > largestReport:
		return nil, fmt.Errorf("it is larger than %d MiB; divide the command", largestReport>>20)
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return junit.Parse(data)
}

// reportedFile returns a report's path from the root, or nothing if no such file is there.
func (s scripts) reportedFile(file string) string {
	file = s.req.Config.Abs(file)
	if info, err := os.Stat(file); err != nil || info.IsDir() || !repo.Contains(s.req.Config.Root, file) {
		return ""
	}
	return repo.Rel(s.req.Config.Root, file)
}
