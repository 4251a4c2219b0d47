package e2e

import (
	"context"
	"errors"
	"strings"

	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

// kindCluster is the resource of a cluster that plextest creates. Call readRecipe and start the engine first.
type kindCluster struct {
	req    tiers.Request
	engine *containers.Session
	recipe cluster.Recipe
	// claimed is nil until Start has reserved a name.
	claimed *cluster.Kind
	// running ends with Ctrl-C, which the context of Stop does not.
	running   context.Context
	logsSaved bool
}

func (k *kindCluster) readRecipe(ctx context.Context) (err error) {
	k.running = ctx
	provider := k.req.EnvWith(k.req.Config.E2E.Env).Get("KIND_EXPERIMENTAL_PROVIDER")
	if provider != "" && provider != "docker" {
		k.req.Emit.Warn("KIND_EXPERIMENTAL_PROVIDER=%s is not honoured: "+
			"the cluster is made with the docker CLI, on the engine that has the images; "+
			"to use %[1]s, create the cluster with kind and set e2e.cluster.provider to existing", provider)
	}
	k.recipe, err = cluster.ReadRecipe(k.req.Config)
	return err
}

func (k *kindCluster) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	scratch, err := k.req.Cache.Scratch()
	if err != nil {
		return nil, err
	}
	k.claimed, err = cluster.Claim(ctx, clusterHost(k.req, k.engine), k.recipe)
	if err != nil {
		return nil, err
	}
	err = k.engine.Guard(ctx, k.claimed.Start)
	if err == nil && !k.recipe.BringsOwnCNI {
		err = k.engine.Guard(ctx, k.awaitReady)
	}
	return clusterEnv(k.claimed.Kubeconfig(), scratch).With("PLEXTEST_CLUSTER=" + k.claimed.Name), err
}

func (k *kindCluster) awaitReady(ctx context.Context) error {
	return k.claimed.AwaitReady(ctx, k.req.Config.E2E.Cluster.ReadyTimeout)
}

// awaitOwnCNI waits for a cluster whose nodes get their network from the set-up commands.
func (k *kindCluster) awaitOwnCNI(ctx context.Context) error {
	if !k.recipe.BringsOwnCNI {
		return nil
	}
	return k.engine.Guard(ctx, k.awaitReady)
}

func (k *kindCluster) load(ctx context.Context, built []images.Built) error {
	return k.engine.Guard(ctx, func(ctx context.Context) error {
		return clusterHost(k.req, k.engine).Load(ctx, k.claimed.Name, built)
	})
}

// saveLogs saves the cluster's logs after a failure, once.
func (k *kindCluster) saveLogs(_ context.Context, outcome *result.Tier) error {
	if k.logsSaved || outcome.Status != result.StatusFail || k.running.Err() != nil {
		return nil
	}
	k.logsSaved = true
	var dir string
	err := k.engine.Guard(k.running, func(ctx context.Context) (err error) {
		dir, err = k.claimed.SaveLogs(ctx, k.req.Config.Abs(k.req.Config.E2E.Artifacts))
		return err
	})
	if err != nil {
		k.req.Emit.Warn("the cluster's logs were not all saved: %v", err)
	}
	if dir != "" {
		k.req.Emit.Note("the cluster's logs are in %s", dir)
	}
	return nil
}

func (k *kindCluster) Stop(ctx context.Context, outcome *result.Tier) error {
	if k.claimed == nil {
		return nil
	}
	end := k.claimed.Delete
	if k.req.Options.Keep {
		end = k.claimed.Keep
	}
	return errors.Join(k.saveLogs(ctx, outcome), k.engine.Guard(ctx, end))
}

// Inputs are the kind config and the nodes' images.
func (k *kindCluster) Inputs(context.Context) (resource.Inputs, error) {
	c := k.req.Config
	recipe, err := cluster.ReadRecipe(c)
	in := resource.Inputs{
		Values: map[string]string{"the cluster": strings.Join(recipe.NodeImages(), " ")},
		Probes: []resource.Probe{images.IDs(recipe.NodeImages(), k.req.Host.Engines, k.req.EnvWith(c.E2E.Env))},
	}
	if file := c.E2E.Cluster.KindConfig; file != "" {
		in.Paths = []resource.Path{{Absolute: c.Abs(file)}}
	}
	if k.claimed != nil && k.claimed.Reused {
		in.Uncacheable = "--keep had left its cluster"
	}
	return in, err
}
