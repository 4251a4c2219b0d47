//go:build unix

package proc

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
	"time"
)

// group is a process and its descendants.
type group struct {
	// main is the process that was started. ids are its process groups: its own, which
	// it may have yet to make, and any that it was started in.
	main int
	ids  []int
	// lifeline is the pipe that the group's anchor waits on, if it has one.
	lifeline *os.File
}

var hasTerminal = sync.OnceValue(func() bool {
	terminal, err := os.Open("/dev/tty")
	return err == nil && terminal.Close() == nil
})

// withAnchor runs a command beside an anchor: a member of its group that only waits on descriptor 3.
// An empty group's id can be reused by an unrelated group, which would get the signal meant for this one.
// A line dismisses the anchor. The end of the file means that plextest is gone, and it then runs $0.
const withAnchor = `(trap '' HUP INT QUIT TERM; { read -r _ <&3 || $0; } >/dev/null 2>&1 &); exec "$@" 3<&-`

func startGroup(cmd *exec.Cmd, options groupOptions) (*group, error) {
	// A background group that touched the terminal would be stopped, and hang. In
	// a session of its own it finds no terminal, as in CI.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: hasTerminal(), Setpgid: !hasTerminal()}
	options.isolation.apply(cmd.SysProcAttr)
	whenOrphaned := "exit"
	if !options.survives {
		dieWithParent(cmd.SysProcAttr)
		whenOrphaned = "kill -KILL 0"
	}
	g := &group{}
	if options.follows {
		id, dismiss, err := holdGroup()
		if err != nil {
			return nil, err
		}
		defer dismiss()
		g.ids = []int{id}
		cmd.SysProcAttr.Setsid = false
		cmd.SysProcAttr.Setpgid = true
		cmd.SysProcAttr.Pgid = id
	}
	if options.anchored {
		anchorEnd, lifeline, err := os.Pipe()
		if err != nil {
			return nil, err
		}
		defer anchorEnd.Close()
		g.lifeline = lifeline
		cmd.ExtraFiles = []*os.File{anchorEnd}
		cmd.Args = append([]string{"sh", "-c", withAnchor, whenOrphaned, cmd.Path}, cmd.Args[1:]...)
		cmd.Path = "/bin/sh"
	}
	if err := cmd.Start(); err != nil {
		g.release()
		return nil, err
	}
	g.main = cmd.Process.Pid
	g.ids = append(g.ids, g.main)
	return g, nil
}

// holdGroup makes a process group for another process to join. The group outlives its dismissed leader.
func holdGroup() (id int, dismiss func(), err error) {
	leader := exec.Command("/bin/sh", "-c", "read -r _")
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := leader.StdinPipe()
	if err != nil {
		return 0, nil, err
	}
	if err := leader.Start(); err != nil {
		return 0, nil, err
	}
	return leader.Process.Pid, func() {
		input.Close()
		_ = leader.Wait() // It fails at the end of its input.
	}, nil
}

func (g *group) send(signal syscall.Signal) {
	for _, id := range g.ids {
		_ = syscall.Kill(-id, signal)
	}
}

// requestStacks makes a Go program print its goroutines and exit.
func (g *group) requestStacks() { _ = syscall.Kill(g.main, syscall.SIGQUIT) }

// signal asks the members to end, the anchor too.
func (g *group) signal(signal syscall.Signal) {
	g.send(signal)
	_, _ = g.lifeline.WriteString("\n")
}

func (g *group) kill() { g.send(syscall.SIGKILL) }

// alive reports whether a member is still running. Zombies do not count, since
// the first process of a container may never reap them.
func (g *group) alive() bool {
	return slices.ContainsFunc(g.ids, func(id int) bool {
		if syscall.Kill(-id, 0) != nil {
			return false
		}
		members, err := membersOf(id)
		return err != nil || len(members) > 0
	})
}

func (g *group) release() { _ = g.lifeline.Close() }

// groupWithID returns a group that another process started.
func groupWithID(id int) *group { return &group{main: id, ids: []int{id}} }

// stillBeingWritten reports the error that a new executable gives while a
// concurrent fork holds the descriptor that wrote it.
func stillBeingWritten(err error) bool { return errors.Is(err, syscall.ETXTBSY) }

func (p *pipe) awaitCopy() {
	_ = p.reader.SetReadDeadline(time.Now())
	<-p.copied
}

// largestPipe bounds what can still be buffered when a process has exited.
const largestPipe = 1 << 20

// drain reads what is in the pipe now. No clock is involved, so a busy machine
// cannot lose output.
func (p *pipe) drain(buffer []byte) {
	_ = p.reader.SetReadDeadline(time.Time{})
	raw, err := p.reader.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Read(func(fd uintptr) bool {
		for total := 0; total < largestPipe; {
			n, err := syscall.Read(int(fd), buffer)
			if errors.Is(err, syscall.EINTR) {
				continue
			}
			if n <= 0 {
				break
			}
			p.deliver(buffer[:n])
			total += n
		}
		return true
	})
}
