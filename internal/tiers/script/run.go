package script

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// runScript runs one script from the repository's root,
// copies its output to log and returns its row.
func (r *run) runScript(ctx context.Context, file File, env []string, log io.Writer) *result.Test {
	row, err := r.execute(ctx, file, env, log)
	if err != nil {
		// A script that could not start has not failed in the way that _xfail_ expects.
		row = &result.Test{Verdict: result.Fail, Reason: err.Error(), Output: err.Error() + "\n", Line: 1, Final: true}
		_, _ = io.WriteString(log, row.Output)
	}
	row.Name, row.File = file.Name(), string(file)
	return row
}

func (r *run) execute(ctx context.Context, file File, env []string, log io.Writer) (*result.Test, error) {
	args, err := commandLine(r.Config.Abs(string(file)))
	if err != nil {
		return nil, err
	}
	// A folder in the cache would leave too little of a socket path's 104 bytes.
	temp, err := os.MkdirTemp("", "plextest-")
	if err != nil {
		return nil, err
	}
	defer removeTree(temp)
	var output result.Excerpt
	exit, err := runner.Exec(ctx, runner.Command{
		Args:    args,
		Dir:     r.Config.Root,
		Env:     slices.Concat(r.env, env, []string{"PWD=" + r.Config.Root, "TMPDIR=" + temp, "PLEXTEST_TMPDIR=" + temp}),
		Output:  io.MultiWriter(&output, log),
		Timeout: r.Config.Script.Timeout,
	})
	if err != nil {
		return nil, err
	}
	return judge(file, exit, r.Config.Script.Timeout, output.String()), nil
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
