// Package resource describes what a tier's tests need around them, and the order in
// which those things start and stop.
package resource

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// Resource is something that tests need, such as a server, an image or a cluster.
type Resource interface {
	// Start gets the variables that earlier resources have exported, and returns its own.
	// ctx lasts until the tests have run, so work can go on in the background.
	// The first line of an error is the reason, and the rest is shown as output.
	Start(ctx context.Context, exported environ.Env) (environ.Env, error)
	// Stop follows every Start, even one that failed. Ctrl-C does not cancel its context.
	// It can read and add to the outcome, which is judged again afterwards.
	Stop(ctx context.Context, outcome *result.Tier) error
	// Inputs starts nothing. It may be called before Start, and after Stop.
	Inputs(ctx context.Context) (Inputs, error)
}

// Monitor is a resource that can fail while the tests run.
type Monitor interface {
	// Wait returns the failure, which Stop reports too, or nil once ctx has ended.
	Wait(ctx context.Context) error
}

// Step is a resource that exports nothing, and leaves nothing to stop.
type Step func(ctx context.Context) error

// Start calls the function.
func (s Step) Start(ctx context.Context, _ environ.Env) (environ.Env, error) { return nil, s(ctx) }

// Stop does nothing.
func (Step) Stop(context.Context, *result.Tier) error { return nil }

// Inputs are none.
func (Step) Inputs(context.Context) (Inputs, error) { return Inputs{}, nil }

// Cleanup is a resource that only has to be stopped.
type Cleanup func(ctx context.Context, outcome *result.Tier) error

// Start does nothing.
func (Cleanup) Start(context.Context, environ.Env) (environ.Env, error) { return nil, nil }

// Stop calls the function.
func (c Cleanup) Stop(ctx context.Context, outcome *result.Tier) error { return c(ctx, outcome) }

// Inputs are none.
func (Cleanup) Inputs(context.Context) (Inputs, error) { return Inputs{}, nil }

// Guard returns a context that ends when a resource fails, with that failure as its cause.
// Call stop before the resource is stopped.
func Guard(ctx context.Context, r Resource) (guarded context.Context, stop func()) {
	guarded, cancel := context.WithCancelCause(ctx)
	var waiting sync.WaitGroup
	if monitor, ok := r.(Monitor); ok {
		waiting.Go(func() {
			if err := monitor.Wait(guarded); err != nil {
				cancel(err)
			}
		})
	}
	return guarded, func() {
		cancel(nil)
		waiting.Wait()
	}
}
