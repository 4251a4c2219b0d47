package chainsaw

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/shell"
)

// Runner runs each test in a process of its own. Chainsaw's report misses some
// failures, and the exit status identifies the failing test only if the process ran just one.
type Runner struct {
	Root     string
	Settings *Settings
	// Env has to hold KUBECONFIG, or Chainsaw uses the user's current cluster.
	Env       environ.Env
	NoCluster bool
	Timeout   time.Duration
}

const reportName = "report.json"

// Run runs one test, with its report in the empty directory scratch, copies
// Chainsaw's output to log and returns the test's row.
func (r Runner) Run(ctx context.Context, test Test, scratch string, log io.Writer) *result.Test {
	fail := func(reason string) *result.Test {
		_, _ = io.WriteString(log, reason+"\n")
		return &result.Test{
			Name:    test.Name,
			Verdict: result.Fail,
			Reason:  reason,
			Output:  reason + "\n",
			File:    test.File,
			Line:    test.Line,
			Final:   true,
		}
	}
	if test.Unreadable != "" {
		return fail(test.Unreadable)
	}
	args := r.commandLine(test, scratch)
	if test.earlier > 0 {
		placeholders, err := writePlaceholders(r.Root, test, scratch)
		if err != nil {
			return fail("cannot prepare chainsaw's run: " + err.Error())
		}
		if placeholders != "" {
			args = append(args, placeholders)
		}
	}
	_, _ = io.WriteString(log, "$ "+shell.Join(args...)+"\n")
	var output result.Excerpt
	exit, err := proc.Exec(ctx, proc.Command{
		Args:    r.Env.Resolve(args),
		Dir:     r.Root,
		Env:     append(slices.Clip(r.Env), "PWD="+r.Root),
		Output:  io.MultiWriter(&output, log),
		Timeout: r.Timeout,
	})
	if err != nil {
		return fail("cannot run chainsaw: " + err.Error())
	}
	report, _ := os.ReadFile(filepath.Join(scratch, reportName))
	return judge(test, processResult{
		exit:    exit,
		timeout: r.Timeout,
		report:  report,
		log:     trimLog(output.String()),
		selects: r.Settings.selects,
	})
}

func (r Runner) commandLine(test Test, scratch string) []string {
	// The closing slash makes Chainsaw follow a directory that is a symbolic link.
	args := []string{"chainsaw", "test", "./" + test.Dir + "/"}
	if r.Settings.configFile != "" {
		args = append(args, "--config", r.Settings.configFile)
	}
	if r.NoCluster {
		args = append(args, "--no-cluster")
	}
	// These come last to override the user's regexes, which Selects has applied.
	return slices.Concat(args, r.Settings.flags, []string{
		"--test-file", ownFileOnly(test), "--no-color", "--full-name",
		"--include-test-regex", onlyPattern(test), "--exclude-test-regex=",
		"--report-format", "JSON", "--report-path", scratch, "--report-name", reportName,
	})
}
