//go:build unix

package proc

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"
)

// group is a process and its descendants.
type group struct {
	leader int
	// lifeline is the pipe that the group's anchor waits on, if it has one.
	lifeline *os.File
}

var hasTerminal = sync.OnceValue(func() bool {
	terminal, err := os.Open("/dev/tty")
	return err == nil && terminal.Close() == nil
})

// withAnchor runs a command beside an anchor: a member of its group that stays
// until descriptor 3 closes, and then ends the group. An empty group's id can be
// reused by an unrelated group, which would get the signal meant for lingering children.
const withAnchor = `(trap '' HUP INT TERM; { read -r _ <&3; kill -KILL 0; } >/dev/null 2>&1 &); exec "$@" 3<&-`

func startGroup(cmd *exec.Cmd, lingers bool) (*group, error) {
	// A background group that touched the terminal would be stopped, and hang. In
	// a session of its own it finds no terminal, as in CI.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: hasTerminal(), Setpgid: !hasTerminal()}
	dieWithParent(cmd.SysProcAttr)
	g := &group{}
	if lingers {
		anchorEnd, lifeline, err := os.Pipe()
		if err != nil {
			return nil, err
		}
		defer anchorEnd.Close()
		g.lifeline = lifeline
		cmd.ExtraFiles = []*os.File{anchorEnd}
		cmd.Args = append([]string{"sh", "-c", withAnchor, "sh", cmd.Path}, cmd.Args[1:]...)
		cmd.Path = "/bin/sh"
	}
	if err := cmd.Start(); err != nil {
		g.release()
		return nil, err
	}
	g.leader = cmd.Process.Pid
	return g, nil
}

// stop asks the group to end, or its leader to end with a stack dump.
func (g *group) stop(stacks, interrupt bool) {
	switch {
	case stacks:
		_ = syscall.Kill(g.leader, syscall.SIGQUIT)
	case interrupt:
		_ = syscall.Kill(-g.leader, syscall.SIGINT)
	default:
		_ = syscall.Kill(-g.leader, syscall.SIGTERM)
	}
}

func (g *group) kill() { _ = syscall.Kill(-g.leader, syscall.SIGKILL) }

func (g *group) release() { _ = g.lifeline.Close() }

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
