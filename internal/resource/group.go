package resource

import (
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// InOrder starts each resource after the one before, up to the first that fails,
// and stops them in reverse. It skips a nil resource.
func InOrder(members ...Resource) Resource { return &sequence{newGroup(members)} }

// Together starts the resources at once, and cancels the others if one fails.
// It stops them one at a time, in reverse. It skips a nil resource.
func Together(members ...Resource) Resource { return &parallel{group: newGroup(members)} }

type group struct {
	members []Resource
	// started counts the members whose Start has been called.
	started int
}

func newGroup(members []Resource) group {
	return group{members: slices.DeleteFunc(slices.Clone(members), func(r Resource) bool { return r == nil })}
}

func (g *group) Stop(ctx context.Context, outcome *result.Tier) (err error) {
	for _, member := range slices.Backward(g.members[:g.started]) {
		err = errors.Join(err, member.Stop(ctx, outcome))
	}
	g.started = 0
	return err
}

func (g *group) Inputs(ctx context.Context) (all Inputs, err error) {
	for _, member := range g.members {
		own, err := member.Inputs(ctx)
		if err != nil {
			return Inputs{}, err
		}
		all.Add(own)
	}
	return all, nil
}

func (g *group) Wait(ctx context.Context) error {
	waiting, ctx := errgroup.WithContext(ctx)
	for _, member := range g.members[:g.started] {
		if monitor, ok := member.(Monitor); ok {
			waiting.Go(func() error { return monitor.Wait(ctx) })
		}
	}
	return waiting.Wait()
}

type sequence struct{ group }

func (s *sequence) Start(ctx context.Context, exported environ.Env) (own environ.Env, err error) {
	for _, member := range s.members {
		s.started++
		env, err := member.Start(ctx, exported.With(own...))
		if err != nil {
			return nil, err
		}
		own = own.With(env...)
	}
	return own, nil
}

type parallel struct {
	group
	cancel context.CancelFunc
}

func (p *parallel) Start(ctx context.Context, exported environ.Env) (environ.Env, error) {
	// Unlike an errgroup's, this context has to outlive Start.
	ctx, p.cancel = context.WithCancel(ctx)
	p.started = len(p.members)
	envs := make([]environ.Env, len(p.members))
	var first error
	var failing sync.Once
	var starting sync.WaitGroup
	for i, member := range p.members {
		starting.Go(func() {
			env, err := member.Start(ctx, exported)
			envs[i] = env
			if err != nil {
				failing.Do(func() { first = err })
				p.cancel()
			}
		})
	}
	starting.Wait()
	return slices.Concat(envs...), first
}

func (p *parallel) Stop(ctx context.Context, outcome *result.Tier) error {
	if p.cancel != nil {
		defer p.cancel()
	}
	return p.group.Stop(ctx, outcome)
}
