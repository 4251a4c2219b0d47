package tiers

import (
	"context"
	"errors"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

func (r Request) servicesHost(tier string) services.Host {
	return services.Host{
		Config:  r.Config,
		Env:     r.EnvWith(r.Config.ServicesOf(tier).Env),
		Cache:   r.Cache,
		Emit:    r.Emit,
		Engines: r.Host.Engines,
		Keep:    r.Options.Keep,
		Meter:   r.Meter,
	}
}

func (r *tierRun) openServices(ctx context.Context) *services.Stack {
	req := r.req
	host := req.servicesHost(r.tier.Name)
	// A compose file can mount this one. Each command gets another.
	counters, err := req.Meter.Env("the containers of " + r.tier.Name)
	if err != nil {
		r.fail(ctx, "coverage", err)
	}
	host.Env = host.Env.With(counters...)
	settings := req.Config.ServicesOf(r.tier.Name)
	fresh := services.New(host, settings)
	if req.Pool == nil {
		return fresh
	}
	var stopErr error
	if req.Pool.Up() && r.needsNewServices(ctx, fresh) {
		stopErr = req.Pool.Stop(context.WithoutCancel(ctx), req.Emit)
	}
	stack, err := req.Pool.Stack(ctx, host, settings)
	if err := errors.Join(stopErr, err); err != nil {
		r.fail(ctx, "teardown", err)
	}
	return stack
}

// needsNewServices reports whether the services that --watch has kept up are out of date.
func (r *tierRun) needsNewServices(ctx context.Context, fresh *services.Stack) bool {
	o := r.req.Options
	if o.Edits == nil {
		// A run of everything does not say what has been saved.
		return !o.Failed
	}
	reason := setupChangedBy(ctx, r.req.quiet(), r.tier.Name, servicesOf(fresh).All(), o.Edits)
	if reason != "" {
		r.req.Emit.Note("running the set-up again: %s", reason)
	}
	return reason != ""
}

func servicesOf(stack *services.Stack) Services {
	return Services{Compose: stack.Compose(), Commands: stack.Commands()}
}

// startServices starts the servers and runs the set-up commands, while an early plan compiles.
func startServices(ctx context.Context, stack *services.Stack, early Selection) error {
	prefetching, stop := context.WithCancel(ctx)
	var prefetch sync.WaitGroup
	if len(early.Jobs) > 0 && early.Plan.Prefetch != nil {
		prefetch.Go(func() { early.Plan.Prefetch(prefetching, early.Jobs) })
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
