package proc

import (
	"context"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/environ"
)

// Program is a process to run in the background, with empty standard input.
type Program struct {
	Args []string
	Dir  string
	// Env is the whole environment; nil is plextest's own.
	Env environ.Env
	// Log receives standard output and error. The group has its own descriptor, so the
	// caller may close the file once Start has returned. Nil discards them.
	Log      *os.File
	Shutdown Shutdown
	// Survives lets the group outlive plextest, except on Windows. Save its Identity, so that
	// a later run can stop it. Any other group is killed when plextest is.
	Survives bool
}

// Background is a running Program. Its group lives until Stop, even if the process itself exits.
type Background struct {
	group    *group
	pid      int
	shutdown Shutdown
	forget   func()

	exited chan struct{}
	// exit is set before exited is closed.
	exit Exit

	ended   sync.Once
	stopErr error
}

// Start starts a program in a process group of its own. The caller has to call Stop or Detach.
// The end of ctx does not stop the program, but a second Ctrl-C kills it: see Track.
func Start(ctx context.Context, p Program) (*Background, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	started := time.Now()
	cmd, g, err := launch(p.Args, groupOptions{anchored: true, survives: p.Survives}, func(cmd *exec.Cmd) {
		cmd.Dir = p.Dir
		cmd.Env = p.Env
		if p.Log != nil {
			cmd.Stdout = p.Log
			cmd.Stderr = p.Log
		}
	})
	if err != nil {
		return nil, err
	}
	b := &Background{
		group:    g,
		pid:      cmd.Process.Pid,
		shutdown: p.Shutdown,
		forget:   groupsOf(ctx).add(g),
		exited:   make(chan struct{}),
	}
	go func() {
		_ = cmd.Wait() // ProcessState says all that the error would.
		b.exit = Exit{
			Code:    cmd.ProcessState.ExitCode(),
			Status:  cmd.ProcessState.String(),
			Elapsed: time.Since(started),
		}
		close(b.exited)
	}()
	return b, nil
}

// Exited is closed when the process itself has exited. Its children may live on.
func (b *Background) Exited() <-chan struct{} { return b.exited }

// Wait waits for the process itself to exit.
func (b *Background) Wait() Exit {
	<-b.exited
	return b.exit
}

// Stop stops the whole group, and waits until it is gone. The end of ctx cuts the grace period short,
// so after an interrupt pass context.WithoutCancel. The error is ErrKilled or ErrStillRunning.
// Only the first call of Stop or Detach has an effect.
func (b *Background) Stop(ctx context.Context) error {
	b.ended.Do(func() {
		b.stopErr = b.shutdown.stop(ctx, b.group)
		b.forget()
		b.group.release()
	})
	return b.stopErr
}

// Detach leaves a program that Survives running, for a later run to stop by its Identity. It kills any other.
func (b *Background) Detach() {
	b.ended.Do(func() {
		b.forget()
		b.group.release()
	})
}
