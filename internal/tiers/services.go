package tiers

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/services"
)

func (r *tierRun) openServices() *services.Stack {
	req := r.req
	settings := req.Config.ServicesOf(r.tier.Name)
	host := services.Host{
		Config:  req.Config,
		Env:     req.EnvWith(settings.Env),
		Cache:   req.Cache,
		Emit:    req.Emit,
		Engines: req.Host.Engines,
		Keep:    req.Options.Keep,
	}
	if req.Pool != nil {
		return req.Pool.Stack(host, settings)
	}
	return services.New(host, settings)
}

func servicesOf(stack *services.Stack) Services {
	return Services{Servers: stack.Servers(), Commands: stack.Commands()}
}

// startServices starts the servers and runs the set-up commands, while an early plan compiles.
func startServices(ctx context.Context, stack *services.Stack, early Selection) error {
	prefetching, stop := context.WithCancel(ctx)
	var prefetch sync.WaitGroup
	if len(early.Jobs) > 0 && early.Plan.Prefetch != nil {
		prefetch.Go(func() { early.Plan.Prefetch(prefetching, early.estimate(early.Jobs)) })
	}
	_, err := servicesOf(stack).All().Start(ctx, nil)
	stop()
	prefetch.Wait()
	return err
}

// ServiceNeeds returns what a tier's services need, for plextest doctor. A run finds
// the same gaps as it starts them.
func ServiceNeeds(req Request, tier Tier) ([]Need, error) {
	settings := req.Config.ServicesOf(tier.Name)
	if !settings.Compose.Used() {
		return nil, nil
	}
	check := func(ctx context.Context) Finding {
		env := req.EnvWith(settings.Env)
		_, version, err := services.FindCompose(ctx, env)
		if err == nil {
			_, err = req.Host.Engines.Find(ctx, env)
		}
		if err != nil {
			return MissingBecause("compose", err, docker.StartEngine)
		}
		return OK("compose", version)
	}
	_, err := services.ComposeFiles(req.Config, settings, req.EnvWith(settings.Env))
	return []Need{{Check: Single(check)}}, err
}
