package e2e

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

// resources builds the tests and the images while a kind cluster is created.
func (t tools) resources(selected []*runner.Job, services tiers.Services) resource.Resource {
	req := t.req
	c := req.Config
	var notes resource.Resource
	if slices.ContainsFunc(selected, t.chainsaw.owns) {
		notes = resource.Step(t.chainsaw.showNotes)
	}
	// e2e.build can generate source, so it comes first.
	build := resource.InOrder(t.build, t.golang.build(selected))
	engine := containers.NewSession(req, req.EnvWith(c.E2E.Env), true)
	own := engine.Images(tierName)

	if t.provider == config.ProviderKind {
		kind := &kindCluster{req: req, engine: engine}
		return resource.InOrder(
			services.Compose,
			notes,
			resource.Step(kind.readRecipe),
			engine,
			resource.Together(resource.InOrder(build, own), kind),
			resource.Step(func(ctx context.Context) error { return kind.load(ctx, own.Built) }),
			&podCounters{kind: kind},
			services.Commands,
			// The commands may remove the Pods that wrote the logs.
			resource.Cleanup(kind.saveLogs),
			resource.Step(kind.awaitOwnCNI),
		)
	}
	existing := &existingCluster{req: req}
	var provided resource.Resource = noCluster{req}
	if t.provider == config.ProviderExisting {
		provided = existing
	}
	var withImages resource.Resource
	if containers.HasImages(c, tierName) {
		load := func(ctx context.Context) error { return existing.load(ctx, engine, own.Built) }
		withImages = resource.InOrder(engine, own, resource.Step(load))
	}
	return resource.InOrder(services.Compose, notes, provided, build, withImages, services.Commands)
}

// clusterEnv leads to no cluster but the one in kubeconfig, even when plextest itself runs in a Pod.
func clusterEnv(kubeconfig, scratch string) environ.Env {
	return environ.Env{
		"KUBECONFIG=" + kubeconfig,
		"KUBECACHEDIR=" + filepath.Join(scratch, "kube"),
		"KUBERNETES_SERVICE_HOST=",
		"KUBERNETES_MASTER=",
	}
}

func clusterHost(req tiers.Request, engine *containers.Session) cluster.Host {
	return cluster.Host{
		Engine:  engine.Engine,
		Env:     req.EnvWith(req.Config.E2E.Env).With(engine.Engine.Env()...),
		Root:    req.Config.Root,
		Self:    req.Host.Self,
		Timeout: req.Config.E2E.Timeout,
		Cache:   req.Cache,
		Emit:    req.Emit,
	}
}

// noCluster is the resource of the provider "none".
type noCluster struct{ req tiers.Request }

func (n noCluster) Start(context.Context, environ.Env) (environ.Env, error) {
	scratch, err := n.req.Cache.Scratch()
	if err != nil {
		return nil, err
	}
	kubeconfig, err := cluster.Isolated(scratch)
	return clusterEnv(kubeconfig, scratch), err
}

func (noCluster) Stop(context.Context, *result.Tier) error { return nil }

// Inputs keep a pass without a cluster from counting for one with.
func (noCluster) Inputs(context.Context) (resource.Inputs, error) {
	return resource.Inputs{Values: map[string]string{"the cluster": config.ProviderNone}}, nil
}

// existingCluster is the resource of the user's own cluster.
type existingCluster struct {
	req tiers.Request
	// opened is nil until Start.
	opened *cluster.Existing
}

func (e *existingCluster) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	scratch, err := e.req.Cache.Scratch()
	if err != nil {
		return nil, err
	}
	opened, err := cluster.OpenExisting(e.req.Config, scratch)
	if err != nil {
		return nil, err
	}
	e.opened = &opened
	e.req.Emit.Note("cluster: your own, of context %q", opened.Context)
	env := clusterEnv(opened.Kubeconfig, scratch)
	return env, opened.Reach(ctx, e.req.EnvWith(e.req.Config.E2E.Env).With(env...))
}

func (*existingCluster) Stop(context.Context, *result.Tier) error { return nil }

func (*existingCluster) Inputs(context.Context) (resource.Inputs, error) {
	return resource.Inputs{Uncacheable: "an existing cluster can hold anything"}, nil
}

func (e *existingCluster) load(ctx context.Context, engine *containers.Session, built []images.Built) error {
	if e.opened == nil || len(built) == 0 {
		return nil
	}
	return clusterHost(e.req, engine).LoadIfKind(ctx, *e.opened, built)
}
