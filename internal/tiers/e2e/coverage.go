package e2e

import (
	"context"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
)

// podCounters is the resource of the directory where Pods leave their coverage under --cover.
// It has to stop after the teardown commands, which end the Pods, and before the cluster.
type podCounters struct {
	kind    *kindCluster
	started bool
}

func (p *podCounters) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	k := p.kind
	if k.req.Meter == nil {
		return nil, nil
	}
	err := k.engine.Guard(ctx, func(ctx context.Context) error {
		return clusterHost(k.req, k.engine).ClearCounters(ctx, k.claimed.Name)
	})
	p.started = err == nil
	return nil, err
}

func (p *podCounters) Stop(ctx context.Context, _ *result.Tier) error {
	k := p.kind
	if !p.started || k.running.Err() != nil {
		return nil
	}
	return k.engine.Guard(ctx, func(ctx context.Context) error {
		return clusterHost(k.req, k.engine).CopyCounters(ctx, k.claimed.Name, k.req.Meter.Dir)
	})
}

// Inputs are none, since no pass is cached under --cover.
func (*podCounters) Inputs(context.Context) (resource.Inputs, error) { return resource.Inputs{}, nil }
