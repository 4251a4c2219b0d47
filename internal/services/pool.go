package services

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

// Pool keeps a tier's services up from one run to the next, as under --watch. It holds those of
// one profile at a time, since two profiles' servers may use the same ports and files.
type Pool struct {
	// cache holds the services' files, so it outlasts each run's own.
	cache *cache.Run
	// stack is nil when nothing is held.
	stack *Stack
	// emit is the sink of the run in progress.
	emit result.Sink
}

// NewPool returns an empty pool.
func NewPool(cache *cache.Run) *Pool { return &Pool{cache: cache} }

// Stack returns the tier's services, which an earlier run may have started. It first stops any that
// are another profile's or no longer work. The error is that of stopping them.
func (p *Pool) Stack(ctx context.Context, host Host, settings config.TierServices) (*Stack, error) {
	p.emit = host.Emit
	if s := p.stack; s != nil && s.up && s.settings.Tier == settings.Tier && s.host.Config.Profile == host.Config.Profile {
		failure := s.failure(ctx)
		if failure == nil {
			return s, nil
		}
		cause, _ := fault.Split(failure)
		host.Emit.Warn("starting the services again, since %s", cause)
	}
	err := p.Stop(context.WithoutCancel(ctx), host.Emit)
	host.Cache = p.cache
	host.Emit = func(e result.Event) { p.emit(e) }
	p.stack = New(host, settings)
	p.stack.pooled = true
	return p.stack, err
}

// Up reports whether any services are being held.
func (p *Pool) Up() bool { return p.stack != nil && p.stack.up && p.stack.settings.Used() }

// Stop stops the services. The next run starts them again.
func (p *Pool) Stop(ctx context.Context, emit result.Sink) error {
	stack := p.stack
	if stack == nil {
		return nil
	}
	p.emit = emit
	p.stack = nil
	stack.pooled = false
	return errors.Join(stack.Commands().Stop(ctx, &result.Tier{}), stack.Compose().Stop(ctx, &result.Tier{}))
}
