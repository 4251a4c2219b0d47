package e2e

import (
	"context"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

func (r *run) setUp(ctx context.Context, selected []*runner.Job) error {
	r.running, r.docker, r.kind = ctx, nil, nil
	r.goTests.selectFrom(selected)
	if slices.ContainsFunc(selected, r.isChainsaw) {
		for _, note := range r.settings.Notes(r.Config, r.suites) {
			r.Emit.Note("%s", note)
		}
	}
	if err := r.setUpCluster(ctx); err != nil {
		return err
	}
	for _, web := range r.webSuites {
		web.prepare(selected)
	}
	return nil
}

func (r *run) setUpCluster(ctx context.Context) error {
	scratch, err := r.Cache.Scratch()
	if err != nil {
		return err
	}
	switch r.provider {
	case config.ProviderKind:
		return r.setUpKind(ctx, scratch)
	case config.ProviderExisting:
		return r.setUpExisting(ctx, scratch)
	}
	return r.setUpNoCluster(ctx, scratch)
}

func (r *run) isChainsaw(job *runner.Job) bool {
	return slices.ContainsFunc(job.Tests, func(test string) bool {
		_, found := r.chainsawTests[[2]string{job.Suite, test}]
		return found
	})
}

func (r *run) isWeb(job *runner.Job) bool { return !r.isChainsaw(job) && !r.goTests.has(job) }

// environment is that of the set-up commands and the tests. It leads to no
// cluster but the one in kubeconfig, even when plextest itself runs in a Pod.
func (r *run) environment(kubeconfig, scratch string) []string {
	env := r.EnvWith(r.Config.E2E.Env)
	if r.docker != nil {
		env = append(env, r.docker.TestEnv()...)
	}
	return append(env, "KUBECONFIG="+kubeconfig, "KUBECACHEDIR="+filepath.Join(scratch, "kube"), "KUBERNETES_SERVICE_HOST=", "KUBERNETES_MASTER=")
}

func (r *run) setUpKind(ctx context.Context, scratch string) error {
	if provider := r.EnvWith(r.Config.E2E.Env).Get("KIND_EXPERIMENTAL_PROVIDER"); provider != "" && provider != "docker" {
		r.Emit.Warn("KIND_EXPERIMENTAL_PROVIDER=%s is not honoured: the cluster is made with the docker CLI, on the engine that has the images; "+
			"to use %[1]s, create the cluster with kind and set e2e.cluster.provider to existing", provider)
	}
	recipe, err := cluster.ReadRecipe(r.Config)
	if err != nil {
		return err
	}
	if r.docker, err = containers.Open(ctx, r.Session, r.EnvWith(r.Config.E2E.Env), true); err != nil {
		return err
	}
	host := r.host()
	if r.kind, err = cluster.Claim(ctx, host, recipe); err != nil {
		return err
	}
	r.env = append(r.environment(r.kind.Kubeconfig(), scratch), "PLEXTEST_CLUSTER="+r.kind.Name)
	awaitReady := func(ctx context.Context) error { return r.kind.AwaitReady(ctx, r.Config.E2E.Cluster.ReadyTimeout) }

	return r.docker.Guard(ctx, func(ctx context.Context) error {
		var built []images.Built
		both, either := errgroup.WithContext(ctx)
		both.Go(func() (err error) {
			built, err = r.build(either)
			return err
		})
		both.Go(func() error {
			if err := r.kind.Start(either); err != nil || recipe.BringsOwnCNI {
				return err
			}
			return awaitReady(either)
		})
		if err := both.Wait(); err != nil {
			return err
		}
		if err := host.Load(ctx, r.kind.Name, built); err != nil {
			return err
		}
		if err := r.RunSetup(ctx, r.env); err != nil || !recipe.BringsOwnCNI {
			return err
		}
		return awaitReady(ctx)
	})
}

func (r *run) setUpExisting(ctx context.Context, scratch string) error {
	existing, err := cluster.OpenExisting(r.Config, scratch)
	if err != nil {
		return err
	}
	r.Emit.Note("cluster: your own, of context %q", existing.Context)
	if err := existing.Reach(ctx, r.environment(existing.Kubeconfig, scratch)); err != nil {
		return err
	}
	built, err := r.build(ctx)
	if err != nil {
		return err
	}
	if len(built) > 0 {
		if err := r.host().LoadIfKind(ctx, existing, built); err != nil {
			return err
		}
	}
	r.env = r.environment(existing.Kubeconfig, scratch)
	return r.RunSetup(ctx, r.env)
}

func (r *run) setUpNoCluster(ctx context.Context, scratch string) error {
	kubeconfig, err := cluster.Isolated(scratch)
	if err != nil {
		return err
	}
	if _, err := r.build(ctx); err != nil {
		return err
	}
	r.env = r.environment(kubeconfig, scratch)
	return r.RunSetup(ctx, r.env)
}

func (r *run) host() cluster.Host {
	engine := r.docker.Engine
	return cluster.Host{
		Engine: engine, Env: append(r.EnvWith(r.Config.E2E.Env), engine.Env()...),
		Root: r.Config.Root, Self: r.Self, Timeout: r.Config.E2E.Timeout, Cache: r.Cache, Emit: r.Emit,
	}
}

// build runs e2e.build, starts the Go tests' build and returns the tier's images.
func (r *run) build(ctx context.Context) (built []images.Built, err error) {
	if line := r.Config.E2E.Build; line != "" {
		if err := r.RunShellStep(ctx, "e2e.build", line, proc.Command{Env: r.Env}); err != nil {
			return nil, err
		}
	}
	// e2e.build can generate source. The Go tests then compile while the cluster starts, and may outlast ctx.
	if err := r.goTests.startBuilding(r.running); err != nil {
		return nil, err
	}
	if !containers.HasImages(r.Config, tierName) {
		return nil, nil
	}
	if r.docker == nil {
		if r.docker, err = containers.Open(ctx, r.Session, r.EnvWith(r.Config.E2E.Env), true); err != nil {
			return nil, err
		}
	}
	built, err = r.docker.Build(ctx, tierName)
	// The others are only what the tier's own are built from.
	return slices.DeleteFunc(built, func(image images.Built) bool {
		return !slices.ContainsFunc(r.Config.Images, func(i config.Image) bool { return i.Name == image.Name && i.NeededBy(tierName) })
	}), err
}
