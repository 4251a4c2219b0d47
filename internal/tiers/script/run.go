package script

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Runner runs scripts from a repository's root.
type Runner struct {
	Root    string
	Env     []string
	Timeout time.Duration
}

// Run runs one script, copies its output to log and returns its row.
func (r Runner) Run(ctx context.Context, file File, log io.Writer) *result.Test {
	row, err := r.run(ctx, file, log)
	if err != nil {
		// A script that could not start has not failed in the way that _xfail_ expects.
		row = &result.Test{Verdict: result.Fail, Reason: err.Error(), Output: err.Error() + "\n", Line: 1, Final: true}
		_, _ = io.WriteString(log, row.Output)
	}
	row.Name, row.File = file.Name(), string(file)
	return row
}

func (r Runner) run(ctx context.Context, file File, log io.Writer) (*result.Test, error) {
	args, err := commandLine(filepath.Join(r.Root, filepath.FromSlash(string(file))))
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
		Dir:     r.Root,
		Env:     slices.Concat(r.Env, []string{"PWD=" + r.Root, "TMPDIR=" + temp, "PLEXTEST_TMPDIR=" + temp}),
		Output:  io.MultiWriter(&output, log),
		Timeout: r.Timeout,
	})
	if err != nil {
		return nil, err
	}
	return judge(file, exit, r.Timeout, output.String()), nil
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
