package proc

import (
	"cmp"
	"context"
	"errors"
	"syscall"
	"time"
)

// DefaultGrace is how long a group gets to clean up, unless its caller says otherwise.
const DefaultGrace = 2 * time.Second

// killWait bounds the wait after SIGKILL, which a process that is stuck in the kernel outlasts.
const killWait = 5 * time.Second

var (
	// ErrKilled says that a group is gone, but only after SIGKILL.
	ErrKilled = errors.New("it did not stop within its grace period, and was killed")
	// ErrStillRunning says that a group outlasted SIGKILL.
	ErrStillRunning = errors.New("it is still running after SIGKILL")
)

// Shutdown says how to stop a process group. Windows has no signals, and ends the group at once.
type Shutdown struct {
	// Signal is the first signal. Zero is SIGTERM.
	Signal syscall.Signal `json:"signal,omitempty"`
	// Grace is the time from then until SIGKILL. Zero is DefaultGrace.
	Grace time.Duration `json:"grace_ns,omitempty"`
}

// stop returns when the group is empty. The end of ctx cuts the grace period short.
func (s Shutdown) stop(ctx context.Context, g *group) error {
	if !g.alive() {
		return nil
	}
	g.signal(cmp.Or(s.Signal, syscall.SIGTERM))
	inTime := awaitEmpty(ctx, g, cmp.Or(s.Grace, DefaultGrace))
	// A group that looked empty can have a member that was forked while it was being listed.
	g.kill()
	if inTime {
		return nil
	}
	if awaitEmpty(context.WithoutCancel(ctx), g, killWait) {
		return ErrKilled
	}
	return ErrStillRunning
}

// awaitEmpty polls, because a process can wait only for its own children.
func awaitEmpty(ctx context.Context, g *group, limit time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	const longestPause = 50 * time.Millisecond
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		select {
		case <-ctx.Done():
			return !g.alive()
		case <-time.After(pause):
		}
		if !g.alive() {
			return true
		}
	}
}
