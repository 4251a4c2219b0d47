package script

import (
	"context"
	"io"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// runScript runs one script, copies its output to log and returns its row.
func (s scripts) runScript(ctx context.Context, file File, env environ.Env, log io.Writer) *result.Test {
	row, err := s.execute(ctx, file, env, log)
	if err != nil {
		// A script that could not start has not failed in the way that _xfail_ expects.
		row = &result.Test{Verdict: result.Fail, Reason: err.Error(), Output: err.Error() + "\n", Line: 1, Final: true}
		_, _ = io.WriteString(log, row.Output)
	}
	row.Name = file.Name()
	row.File = string(file)
	return row
}

func (s scripts) execute(ctx context.Context, file File, env environ.Env, log io.Writer) (*result.Test, error) {
	args, err := commandLine(s.req.Config.Abs(string(file)), s.req.EnvWith(s.settings.Env).With(env...))
	if err != nil {
		return nil, err
	}
	var output result.Excerpt
	exit, err := s.exec(ctx, proc.Command{
		Args:   args,
		Dir:    s.settings.Workdir,
		Env:    env,
		Output: io.MultiWriter(&output, log),
	})
	if err != nil {
		return nil, err
	}
	return judge(file, exit, s.settings.Timeout, output.String()), nil
}

// cleanUpGrace is the time for traps and bats' teardown after a time-out or an interrupt.
const cleanUpGrace = 5 * time.Second

// exec runs a process with the tier's time limit and a temporary directory of its own.
// The command's variables are added to the tier's.
func (s scripts) exec(ctx context.Context, c proc.Command) (proc.Exit, error) {
	// A directory in the cache would leave too little of a socket path's 104 bytes.
	temp, err := s.req.Cache.TempDir()
	if err != nil {
		return proc.Exit{}, err
	}
	defer func() { debuglog.Dropped(cache.RemoveTree(temp), "remove a temporary directory") }()
	c.Env = s.req.EnvWith(s.settings.Env).With(c.Env...)
	c.Env = c.Env.With("PWD="+c.Dir, "TMPDIR="+temp, "PLEXTEST_TMPDIR="+temp)
	c.Args = c.Env.Resolve(c.Args)
	c.Timeout = s.settings.Timeout
	c.Grace = cleanUpGrace
	return proc.Exec(ctx, c)
}
