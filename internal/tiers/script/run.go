package script

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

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
	exit, err := s.exec(ctx, args, s.settings.Workdir, env, io.MultiWriter(&output, log))
	if err != nil {
		return nil, err
	}
	return judge(file, exit, s.settings.Timeout, output.String()), nil
}

// cleanUpGrace is the time for traps and bats' teardown after a time-out or an interrupt.
const cleanUpGrace = 5 * time.Second

// exec runs a process with the tier's variables and a temporary directory of its own.
func (s scripts) exec(
	ctx context.Context, args []string, dir string, env environ.Env, output io.Writer,
) (proc.Exit, error) {
	// A directory in the cache would leave too little of a socket path's 104 bytes.
	temp, err := os.MkdirTemp("", "plextest-")
	if err != nil {
		return proc.Exit{}, err
	}
	defer removeTree(temp)
	env = s.req.EnvWith(s.settings.Env).With(env...)
	env = env.With("PWD="+dir, "TMPDIR="+temp, "PLEXTEST_TMPDIR="+temp)
	return proc.Exec(ctx, proc.Command{
		Args:    env.Resolve(args),
		Dir:     dir,
		Env:     env,
		Output:  output,
		Timeout: s.settings.Timeout,
		Grace:   cleanUpGrace,
	})
}

// removeTree also removes the read-only directories that tests of permissions leave.
func removeTree(dir string) {
	if os.RemoveAll(dir) == nil {
		return
	}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	debuglog.Dropped(os.RemoveAll(dir), "remove a temporary directory")
}
