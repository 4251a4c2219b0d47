// Package proc starts programs, each in a process group of its own, and stops
// the whole group on a time-out or an interrupt.
package proc

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/shell"
)

// stopGrace is how long a process gets to print its stacks or clean up.
const stopGrace = 2 * time.Second

// Command is a process to run with empty standard input.
type Command struct {
	Args []string
	Dir  string
	// Env is the whole environment; nil is plextest's own.
	Env environ.Env
	// Output receives standard output and error in the order written, from one
	// goroutine and never after Exec returns. Nil discards them.
	Output io.Writer
	// Stdout, if set, receives standard output in place of Output.
	Stdout io.Writer
	// Timeout ends the process and its whole group. Zero is no limit.
	Timeout time.Duration
	// Expire does the same when it is closed.
	Expire <-chan struct{}
	// Stacks sends SIGQUIT on a time-out, so that Go prints its goroutines.
	Stacks bool
	// Interrupt stops the group with SIGINT, for a program that cleans up on no other signal.
	Interrupt bool
	// Linger lets the children that the process leaves behind live until it is
	// done. By default they are killed when the process exits.
	Linger context.Context
}

// Exit says how a process ended.
type Exit struct {
	// Code is -1 when a signal ended the process.
	Code        int
	Status      string // such as "exit status 2" or "signal: killed"
	TimedOut    bool
	Interrupted bool
	Elapsed     time.Duration
	Children    Children
}

// Children says whether a process waited for any process of its own.
type Children int

// The values of Children. Only Linux reports one other than ChildrenUnknown.
const (
	ChildrenUnknown Children = iota
	NoChildren
	HadChildren
)

// OK reports whether the process ended by itself with status 0.
func (e Exit) OK() bool { return e.Code == 0 && !e.TimedOut && !e.Interrupted }

// Exec runs a command in a process group of its own and ends that group when
// ctx is done. A child that holds the output open cannot delay it. The error is
// for a process that could not start, or whose output could not be written.
func Exec(ctx context.Context, c Command) (Exit, error) {
	if ctx.Err() != nil {
		return Exit{Code: -1, Status: "interrupted", Interrupted: true}, nil
	}
	started := time.Now()
	p, err := start(c)
	if err != nil {
		return Exit{Code: -1}, err
	}
	forget := groupsOf(ctx).add(p.group)
	exit := p.wait(ctx, c)
	exit.Elapsed = time.Since(started)

	end := func() {
		p.group.kill()
		forget()
		p.group.release()
	}
	linger := c.Linger != nil && exit.OK()
	if !linger {
		end()
	}
	for _, pipe := range p.pipes {
		pipeErr := pipe.finish(linger)
		if err == nil {
			err = pipeErr
		}
	}
	if linger {
		context.AfterFunc(c.Linger, end)
	}
	return exit, err
}

type process struct {
	cmd   *exec.Cmd
	group *group
	pipes []*pipe
}

func start(c Command) (*process, error) {
	p := &process{}
	var ends []*os.File
	defer func() {
		for _, end := range ends {
			end.Close()
		}
	}()
	outputs := []io.Writer{c.Output}
	if c.Stdout != nil {
		outputs = append(outputs, c.Stdout)
	}
	for _, output := range outputs {
		pipe, end, err := newPipe(output)
		if err != nil {
			return nil, err
		}
		p.pipes = append(p.pipes, pipe)
		ends = append(ends, end)
	}
	for tries := 0; ; tries++ {
		p.cmd = exec.Command(c.Args[0], c.Args[1:]...)
		p.cmd.Dir = c.Dir
		p.cmd.Env = c.Env
		p.cmd.Stderr = ends[0]
		p.cmd.Stdout = ends[len(ends)-1]
		var err error
		p.group, err = startGroup(p.cmd, c.Linger != nil)
		if !stillBeingWritten(err) || tries == 100 {
			return p, err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func (p *process) wait(ctx context.Context, c Command) Exit {
	exited := make(chan struct{})
	var children Children
	go func() {
		children = awaitChildren(p.cmd.Process.Pid)
		_ = p.cmd.Wait() // ProcessState says all that the error would.
		close(exited)
	}()
	var deadline <-chan time.Time
	if c.Timeout > 0 {
		deadline = time.After(c.Timeout)
	}
	var exit Exit
	select {
	case <-exited:
	case <-ctx.Done():
		exit.Interrupted = true
	case <-deadline:
		exit.TimedOut = true
	case <-c.Expire:
		exit.TimedOut = true
	}
	if exit.TimedOut || exit.Interrupted {
		p.group.stop(exit.TimedOut && c.Stacks, c.Interrupt)
		select {
		case <-exited:
		case <-time.After(stopGrace):
			p.group.kill()
			<-exited
		}
	}
	exit.Code = p.cmd.ProcessState.ExitCode()
	exit.Status = p.cmd.ProcessState.String()
	exit.Children = children
	return exit
}

// CommandError is a command that failed, with what it printed.
type CommandError struct {
	// Command can be pasted into a shell.
	Command string
	Exit    Exit
	Output  string
}

func (e *CommandError) Error() string {
	status := e.Exit.Status
	if e.Exit.TimedOut {
		status = "timed out after " + e.Exit.Elapsed.Round(time.Second).String()
	}
	return fmt.Sprintf("%s: %s\n%s", e.Command, status, e.Output)
}

// Check runs a command that has to succeed. It returns a *CommandError when it
// does not, or ctx's error when it was interrupted.
func Check(ctx context.Context, c Command) error {
	var output result.Excerpt
	if c.Output == nil {
		c.Output = &output
	} else {
		c.Output = io.MultiWriter(c.Output, &output)
	}
	exit, err := Exec(ctx, c)
	switch {
	case err != nil:
		return err
	case exit.Interrupted:
		return ctx.Err()
	case !exit.OK():
		return &CommandError{Command: shell.Join(c.Args...), Exit: exit, Output: output.String()}
	}
	return nil
}
