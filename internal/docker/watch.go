package docker

import (
	"context"
	"sync"
	"time"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/fault"
)

const (
	pingEvery = time.Second
	// silenceLimit is long enough for an engine that is only busy.
	silenceLimit = 8 * time.Second
)

// Watch pings an engine, so that its loss ends the work that depends on it.
type Watch struct {
	// Stop ends the pings.
	Stop func()
	lost context.Context
}

// Watch starts watching. Stop it before closing the engine.
func (e *Engine) Watch() *Watch { return e.watch(pingEvery, silenceLimit) }

func (e *Engine) watch(every, silence time.Duration) *Watch {
	lost, markLost := context.WithCancelCause(context.Background())
	watching, cancel := context.WithCancel(context.Background())
	var pings sync.WaitGroup
	pings.Go(func() {
		if err := e.awaitLoss(watching, every, silence); err != nil {
			markLost(err)
		}
	})
	stop := func() {
		cancel()
		pings.Wait()
	}
	return &Watch{lost: lost, Stop: stop}
}

func (e *Engine) awaitLoss(ctx context.Context, every, silence time.Duration) error {
	for failures := 0; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(every):
		}
		// Two waits, since one can run out while this process is suspended.
		ping, cancel := context.WithTimeout(ctx, silence/2)
		err := e.probe(ping)
		hung := ping.Err() != nil
		cancel()
		failures++
		if err == nil || ctx.Err() != nil {
			failures = 0
		}
		switch {
		case failures < 2:
		case hung:
			return fault.Environment("the Docker engine at %s has not answered for %s; restart it and run again",
				e.Host, silence)
		default:
			return e.wentAway(err)
		}
	}
}

// probe also asks Docker about networks, since an engine that has deadlocked there
// still answers pings. A refusal, as from a filtering proxy, is an answer. podman
// is not asked, since it answers that only between one container's start and the next.
func (e *Engine) probe(ctx context.Context) error {
	id, err := e.plain.ping(ctx)
	if err != nil || id.Podman {
		return err
	}
	_, _ = e.Client.NetworkList(ctx, client.NetworkListOptions{Filters: client.Filters{}.Add("driver", "null")})
	return ctx.Err()
}

// Lost returns why the engine counts as lost, or nil while it responds.
func (w *Watch) Lost() error { return context.Cause(w.lost) }

// Guard runs work under a context that ends when the engine is lost, and then
// returns the loss in place of work's error.
func (w *Watch) Guard(ctx context.Context, work func(context.Context) error) error {
	if err := w.Lost(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(w.lost, func() { cancel(w.Lost()) })()
	err := work(ctx)
	if lost := w.Lost(); lost != nil {
		return lost
	}
	return err
}
