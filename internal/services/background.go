package services

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// stopGrace is how long a server gets to shut down before it is killed.
const stopGrace = 10 * time.Second

// background is a command whose process group lives until it is stopped, with its log.
type background struct {
	command Command
	process *proc.Background
	log     string
}

// start starts a command. With survives, it can outlive plextest.
func (s Shell) start(ctx context.Context, c Command, survives bool) (*background, error) {
	log, err := s.Cache.NewLog(c.Key)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	process, err := proc.Start(ctx, proc.Program{
		Args:     c.args(),
		Dir:      s.Root,
		Env:      s.envOf(c),
		Log:      log,
		Shutdown: proc.Shutdown{Grace: stopGrace},
		Survives: survives,
	})
	if err != nil {
		return nil, err
	}
	return &background{command: c, process: process, log: log.Name()}, nil
}

// wait waits for the command itself, which has to succeed. Its children may live on.
func (b *background) wait(ctx context.Context) error {
	var deadline <-chan time.Time
	if b.command.Timeout > 0 {
		deadline = time.After(b.command.Timeout)
	}
	exit := proc.Exit{Code: -1, TimedOut: true, Elapsed: b.command.Timeout}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-deadline:
	case <-b.process.Exited():
		exit = b.process.Wait()
	}
	if exit.OK() {
		return nil
	}
	var output result.Excerpt
	copyLog(&output, b.log)
	return b.command.failure(exit, output.String(), b.log)
}

// stop only warns, since no verdict depends on how a server ends.
func (b *background) stop(ctx context.Context, emit result.Sink) {
	if err := b.process.Stop(context.WithoutCancel(ctx)); err != nil {
		emit.Warn("%s: %v", b.command.Key, err)
	}
}
