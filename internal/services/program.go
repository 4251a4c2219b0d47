package services

import (
	"context"
	"errors"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
)

const loopback = "127.0.0.1"

// program is a service that runs on this machine.
type program struct {
	record programRecord
	file   recordFile
	// process is nil until the program starts, and for one that another run started.
	process *background
	ready   bool
}

func (p *program) address() string { return net.JoinHostPort(loopback, strconv.Itoa(p.record.Port)) }

func (p *program) running() bool {
	if p.process == nil {
		return p.record.Process.LeaderRunning()
	}
	select {
	case <-p.process.process.Exited():
		return false
	default:
		return true
	}
}

// awaitDeath returns how the program ended, or nil once ctx has ended.
func (p *program) awaitDeath(ctx context.Context) error {
	var exited <-chan struct{}
	if p.process != nil {
		exited = p.process.process.Exited()
	}
	for p.running() {
		select {
		case <-ctx.Done():
			return nil
		case <-exited:
		case <-time.After(time.Second):
		}
	}
	return p.death()
}

func (p *program) death() error {
	how := "has ended; mend what its log shows"
	if p.process != nil {
		exit := p.process.process.Wait()
		how = "ended with " + exit.Status + "; mend what its log shows"
		if exit.OK() {
			how = "exited with status 0; give it a command that stays in the foreground"
		}
	}
	return fault.Environment("the service %s %s\n%s", p.record.Name, how, p.logExcerpt())
}

func (p *program) logExcerpt() string { return tail(p.record.Log) + "whole log: " + p.record.Log }

func (p *program) acceptsConnection(ctx context.Context) error {
	connection, err := (&net.Dialer{}).DialContext(ctx, "tcp", p.address())
	if err != nil {
		return err
	}
	return connection.Close()
}

// awaitReady repeats a check until it succeeds. It returns at once if the program ends.
func (p *program) awaitReady(ctx context.Context, check func(context.Context) error, limit time.Duration) error {
	waiting, stop := context.WithCancel(ctx)
	defer stop()
	if limit > 0 {
		defer time.AfterFunc(limit, stop).Stop()
	}
	go func() {
		if p.awaitDeath(waiting) != nil {
			stop()
		}
	}()
	const longestPause = 100 * time.Millisecond
	last := errors.New("it did not finish")
	for pause := 5 * time.Millisecond; waiting.Err() == nil; pause = min(2*pause, longestPause) {
		err := check(waiting)
		if err == nil && p.running() {
			return nil
		}
		if err != nil && waiting.Err() == nil {
			last = err
		}
		select {
		case <-waiting.Done():
		case <-time.After(pause):
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if !p.running() {
		return p.death()
	}
	return fault.Environment("the service %s was not ready within %s; have it listen on $PLEXTEST_SERVICE_PORT, "+
		"correct its ready command, or raise %s.setup_timeout\nthe last check: %s\n%s",
		p.record.Name, limit, p.record.Tier, strings.TrimSpace(last.Error()), p.logExcerpt())
}

// save writes the record, with the processes that the program has now.
func (p *program) save(kept bool) error {
	if p.process != nil {
		p.record.Process = p.process.process.Identity()
	}
	saved := p.record
	saved.Kept = kept
	return p.file.write(saved)
}

// keep leaves the program running for the next run.
func (p *program) keep() error {
	err := p.save(true)
	if p.process != nil {
		p.process.process.Detach()
	}
	return errors.Join(err, p.file.unlock())
}

// reset stops a kept program and empties its directory, so that it can start again on its port.
func (p *program) reset(ctx context.Context) error {
	p.record.Kept = false
	if err := p.record.Process.Stop(ctx); errors.Is(err, proc.ErrStillRunning) {
		return err
	}
	return errors.Join(os.RemoveAll(p.record.Dir), os.Mkdir(p.record.Dir, 0o700))
}

// remove stops the program, and deletes its directory and its record.
func (p *program) remove(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx)
	var err error
	if p.process != nil {
		err = p.process.process.Stop(ctx)
	} else {
		err = p.record.Process.Stop(ctx)
	}
	if errors.Is(err, proc.ErrStillRunning) {
		return errors.Join(err, p.file.unlock())
	}
	return errors.Join(err, os.RemoveAll(p.record.Dir), p.file.remove())
}
