package services

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// Pool keeps services up from one run to the next, as under --watch. It serves one run at a time.
type Pool struct {
	// cache holds the services' files, so it outlasts each run's own.
	cache  *cache.Run
	stacks map[result.TierID]*Stack
	// emit is the sink of the run in progress.
	emit result.Sink
}

// NewPool returns an empty pool.
func NewPool(cache *cache.Run) *Pool { return &Pool{cache: cache, stacks: map[result.TierID]*Stack{}} }

// Stack returns the tier's services, which an earlier run may have started.
func (p *Pool) Stack(host Host, settings config.TierServices) *Stack {
	p.emit = host.Emit
	id := result.TierID{Tier: settings.Tier, Profile: host.Config.Profile}
	if stack := p.stacks[id]; stack != nil && stack.up {
		return stack
	}
	host.Cache = p.cache
	host.Emit = func(e result.Event) { p.emit(e) }
	p.stacks[id] = New(host, settings)
	p.stacks[id].pooled = true
	return p.stacks[id]
}

// Stop stops every service. The next run starts them again.
func (p *Pool) Stop(ctx context.Context, emit result.Sink) (err error) {
	p.emit = emit
	for _, stack := range p.stacks {
		stack.pooled = false
		err = errors.Join(err, stack.Commands().Stop(ctx, &result.Tier{}), stack.Servers().Stop(ctx, &result.Tier{}))
	}
	clear(p.stacks)
	return err
}
