// Package gocmd runs the go command, behind an interface that tests can replace.
package gocmd

import (
	"bytes"
	"context"
	"io"
	"runtime"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
)

// Command is one call of the go command.
type Command struct {
	// Args leave out "go" itself.
	Args []string
	Dir  string
	Env  environ.Env
	// Stderr may be nil.
	Stdout, Stderr io.Writer
}

// Runner runs the go command.
type Runner interface {
	// Run returns a *proc.CommandError if the command fails, and ctx's error if it is interrupted.
	Run(context.Context, Command) error
}

// OnPath runs the go command that is on PATH.
type OnPath struct{}

// Run implements Runner.
func (OnPath) Run(ctx context.Context, c Command) error {
	return proc.Check(ctx, proc.Command{
		Args:   append([]string{"go"}, c.Args...),
		Dir:    c.Dir,
		Env:    c.Env,
		Stdout: c.Stdout,
		Output: c.Stderr,
	})
}

// Tool is the go command as it is run for one module or workspace.
type Tool struct {
	Runner Runner
	Dir    string
	Env    environ.Env
	// TempDir returns a new directory that is removed later. A go command that is killed leaves its files behind.
	TempDir func() (string, error)
}

// Run runs the go command.
func (t Tool) Run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	temp, err := t.TempDir()
	if err != nil {
		return err
	}
	env := t.Env.With("PWD="+t.Dir, "GOTMPDIR="+temp)
	return t.Runner.Run(ctx, Command{Args: args, Dir: t.Dir, Env: env, Stdout: stdout, Stderr: stderr})
}

// Output runs the go command, and returns its standard output.
func (t Tool) Output(ctx context.Context, args []string) (io.Reader, error) {
	var stdout bytes.Buffer
	err := t.Run(ctx, args, &stdout, nil)
	return &stdout, err
}

// MaxArgumentBytes is how many bytes of package or test names one command line may hold.
func MaxArgumentBytes() int {
	if runtime.GOOS == "windows" {
		return 24 << 10
	}
	return 100 << 10
}

// Batches divides items so that the names in each batch fit on a command line.
func Batches[T any](items []T, name func(T) string) [][]T {
	var batches [][]T
	size := 0
	for _, item := range items {
		length := len(name(item)) + 1
		if len(batches) == 0 || size+length > MaxArgumentBytes() {
			batches = append(batches, nil)
			size = 0
		}
		last := len(batches) - 1
		batches[last] = append(batches[last], item)
		size += length
	}
	return batches
}
