package script

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// runScript runs one script, copies its output to log and returns its row.
func (r *run) runScript(ctx context.Context, file File, env environ.Env, log io.Writer) *result.Test {
	row, err := r.execute(ctx, file, env, log)
	if err != nil {
		// A script that could not start has not failed in the way that _xfail_ expects.
		row = &result.Test{Verdict: result.Fail, Reason: err.Error(), Output: err.Error() + "\n", Line: 1, Final: true}
		_, _ = io.WriteString(log, row.Output)
	}
	row.Name, row.File = file.Name(), string(file)
	return row
}

func (r *run) execute(ctx context.Context, file File, env environ.Env, log io.Writer) (*result.Test, error) {
	args, err := commandLine(r.Config.Abs(string(file)))
	if err != nil {
		return nil, err
	}
	var output result.Excerpt
	exit, err := r.exec(ctx, args, r.workdir, env, io.MultiWriter(&output, log))
	if err != nil {
		return nil, err
	}
	return judge(file, exit, r.Config.Script.Timeout, output.String()), nil
}

// exec runs a process with the tier's variables and a temporary folder of its own.
func (r *run) exec(ctx context.Context, args []string, dir string, env environ.Env, output io.Writer) (proc.Exit, error) {
	// A folder in the cache would leave too little of a socket path's 104 bytes.
	temp, err := os.MkdirTemp("", "plextest-")
	if err != nil {
		return proc.Exit{}, err
	}
	defer removeTree(temp)
	return proc.Exec(ctx, proc.Command{
		Args:    args,
		Dir:     dir,
		Env:     slices.Concat(r.env, env, []string{"PWD=" + dir, "TMPDIR=" + temp, "PLEXTEST_TMPDIR=" + temp}),
		Output:  output,
		Timeout: r.Config.Script.Timeout,
	})
}

// removeTree also removes the read-only folders that tests of permissions leave.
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
	_ = os.RemoveAll(dir)
}
