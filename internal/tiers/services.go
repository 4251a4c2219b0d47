package tiers

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

func (r *tierRun) openServices(ctx context.Context) *services.Stack {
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
	if req.Pool == nil {
		return services.New(host, settings)
	}
	stack, err := req.Pool.Stack(ctx, host, settings)
	if err != nil {
		r.fail(ctx, "teardown", err)
	}
	return stack
}

func servicesOf(stack *services.Stack) Services {
	return Services{Compose: stack.Compose(), Commands: stack.Commands()}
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

// WithTestPath returns a request that looks for programs where a tier's tests will.
// added is what its services add to their environment.
func (r Request) WithTestPath(tier string, added environ.Env) Request {
	path, set := r.EnvWith(r.Config.ServicesOf(tier).Env).With(added...).Lookup("PATH")
	if !set {
		return r
	}
	host := *r.Host
	host.Env = host.Env.With("PATH=" + path)
	r.Host = &host
	return r
}

// markExclusive has the jobs that the exclusive key names run alone.
func markExclusive(jobs []*runner.Job, exclusive config.Globs) {
	for _, job := range jobs {
		if job.Source != nil && exclusive.Match(job.Source.Name) {
			job.Exclusive = true
		}
	}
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
