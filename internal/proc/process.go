// Package proc starts programs, each in a process group of its own. Exec runs one to its end, and
// Start leaves one running in the background.
//
// Every group is stopped in the same way: a first signal, a grace period in which all of its members
// can clean up, SIGKILL, and a wait until they are gone.
package proc

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/shell"
)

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
	// Started, if set, is called with the process's id, which is also that of its group.
	Started func(pid int)
	// Stacks sends SIGQUIT on a time-out, so that Go prints its goroutines.
	Stacks bool
	// Interrupt stops the group with SIGINT, for a program that cleans up on no other signal.
	Interrupt bool
	// MayDetach lets the process call setsid, which the leader of a group cannot. It then shares our terminal.
	MayDetach bool
	// Grace is how long the group gets to clean up after a time-out or an interrupt. Zero is DefaultGrace.
	Grace time.Duration
	// Isolation, if set, cuts the process off from every network but a loopback of its own.
	Isolation *Isolation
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
// ctx is done. The children that the process leaves behind are stopped too. The error is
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
	if c.Started != nil {
		c.Started(p.cmd.Process.Pid)
	}
	exit := p.wait(ctx, c)
	exit.Elapsed = time.Since(started)

	// What the process's children print from here on is not its output.
	for _, pipe := range p.pipes {
		err = cmp.Or(err, pipe.finish())
	}
	stopQuietly(p.group, Shutdown{})
	forget()
	p.group.release()
	for _, pipe := range p.pipes {
		pipe.close()
	}
	return exit, err
}

// stopQuietly is for a group whose way of ending changes no result.
func stopQuietly(g *group, s Shutdown) {
	debuglog.Dropped(s.stop(context.Background(), g), "stopping a process group")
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
	var err error
	options := groupOptions{follows: c.MayDetach, isolation: c.Isolation}
	p.cmd, p.group, err = launch(c.Isolation.wrap(c.Args), options, func(cmd *exec.Cmd) {
		cmd.Dir = c.Dir
		cmd.Env = c.Env
		cmd.Stderr = ends[0]
		cmd.Stdout = ends[len(ends)-1]
	})
	return p, err
}

// groupOptions says how a group is made, and how long it can live.
type groupOptions struct {
	// anchored lets the group be signalled safely long after its leader has exited.
	anchored bool
	// survives lets it live on when plextest is killed.
	survives bool
	// follows makes the program a member of its new group, and not the leader.
	follows   bool
	isolation *Isolation
}

// A program that is stillBeingWritten is tried again.
const (
	busyTries = 100
	busyPause = 10 * time.Millisecond
)

// launch starts a program in a new group.
func launch(args []string, options groupOptions, configure func(*exec.Cmd)) (*exec.Cmd, *group, error) {
	for tries := 0; ; tries++ {
		cmd := exec.Command(args[0], args[1:]...)
		configure(cmd)
		g, err := startGroup(cmd, options)
		if !stillBeingWritten(err) || tries == busyTries {
			return cmd, g, err
		}
		time.Sleep(busyPause)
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
	shutdown := Shutdown{Grace: c.Grace}
	if c.Interrupt {
		shutdown.Signal = syscall.SIGINT
	}
	if exit.TimedOut && c.Stacks {
		// The program exits without cleaning up, so only its children are left to wait for.
		shutdown.Grace = DefaultGrace
		p.group.requestStacks()
		select {
		case <-exited:
		case <-time.After(DefaultGrace):
		}
	}
	if exit.TimedOut || exit.Interrupted {
		stopQuietly(p.group, shutdown)
		<-exited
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
