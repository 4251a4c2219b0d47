package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/script/junit"
)

const (
	// commandsSuite has a test for each of script.commands, with its report's cases as subtests.
	commandsSuite = "script.commands"
	junitVariable = "PLEXTEST_JUNIT_FILE"
	largestReport = 256 << 20
)

func (r *run) commandJob(command config.ScriptCommand) *runner.Job {
	test, rerun := tiers.Test{Suite: commandsSuite, Name: command.Name}, r.Command(tierName, commandsSuite+":"+command.Name)
	return &runner.Job{Suite: commandsSuite, Tests: []string{command.Name}, Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
		var cases []*result.Test
		suite := r.RunAsTest(a.Emit, test, rerun, func(log io.Writer) (row *result.Test) {
			row, cases = r.runCommand(ctx, command, a.Env, log)
			for _, sub := range cases {
				sub.Name, sub.Parent, sub.File = command.Name+"/"+sub.Name, command.Name, r.reportedFile(sub.File)
				if sub.Verdict != result.Pass {
					sub.RerunText = rerun
				}
				announce(a.Emit, commandsSuite, sub)
			}
			return row
		})
		for _, sub := range cases {
			if sub.Verdict != result.Pass {
				sub.Log = suite.Tests[0].Log
			}
		}
		suite.Tests = append(suite.Tests, cases...)
		return suite
	}}
}

func (r *run) runCommand(ctx context.Context, command config.ScriptCommand, env environ.Env, log io.Writer) (row *result.Test, cases []*result.Test) {
	row = &result.Test{Name: command.Name, Verdict: result.Fail}
	scratch, err := r.Cache.Scratch()
	if err != nil {
		row.Reason = err.Error()
		return row, nil
	}
	report := filepath.Join(scratch, "junit.xml")
	var output result.Excerpt
	exit, err := r.exec(ctx, []string{"sh", "-ec", command.Run}, r.Config.Root, append(slices.Clip(env), junitVariable+"="+report), io.MultiWriter(&output, log))
	if err != nil {
		row.Reason, row.Final = "cannot run the command: "+err.Error(), true
		return row, nil
	}
	cases, err = readReport(report)
	missing, counts := errors.Is(err, os.ErrNotExist), (&result.Suite{Tests: cases}).Counts()
	row.Elapsed, row.Output = exit.Elapsed, output.String()
	switch {
	case exit.Interrupted:
		row.Reason, row.Final = result.ReasonInterrupted, true
	case exit.TimedOut:
		row.Reason = timedOutAfter(r.Config.Script.Timeout)
	case counts.Failed > 0:
		row.Reason = fmt.Sprintf("%d of %d tests in its JUnit report failed (%s)", counts.Failed, counts.Tests(), exit.Status)
	case !exit.OK():
		row.Reason = strings.TrimSuffix(exit.Status+": "+lastWords(row.Output), ": ")
	case missing && strings.Contains(command.Run, junitVariable):
		row.Reason = "the command names " + junitVariable + ", but wrote no report there"
	case err != nil && !missing:
		row.Reason = "its JUnit report cannot be read: " + err.Error()
	case !missing && len(cases) == 0:
		row.Reason = "its JUnit report holds no test"
	case !missing && counts.Skipped == len(cases):
		row.Verdict, row.Reason, row.Output = result.Skip, "every test in its JUnit report was skipped", ""
	default:
		row.Verdict, row.Output = result.Pass, ""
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
func (r *run) reportedFile(file string) string {
	file = r.Config.Abs(file)
	if info, err := os.Stat(file); err != nil || info.IsDir() || !repo.Contains(r.Config.Root, file) {
		return ""
	}
	return repo.Rel(r.Config.Root, file)
}
