package integration

import (
	"context"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func needs(req tiers.Request) ([]tiers.Need, error) {
	c := req.Config
	env := req.EnvWith(c.Integration.Env)
	toolchain, err := gotier.ToolchainNeed(req, spec(req.Config))
	if err != nil {
		return nil, err
	}
	ryuk, err := docker.DecideRyuk(c, env)
	if err != nil {
		return nil, err
	}
	uses := func(ctx context.Context, used func(*source.File) bool) []source.Use {
		return gotier.Uses(ctx, req, (*source.Layout).IntegrationBuilds, used)
	}
	hasImages := containers.HasImages(c, name)
	usesEngine := func(ctx context.Context) bool { return hasImages || len(uses(ctx, source.UsesDocker)) > 0 }
	all := []tiers.Need{
		toolchain,
		containers.EngineNeed(req, env, c.Docker.Required, usesEngine),
		containers.RyukNeed(req, env, ryuk),
		sessionNeed(req),
	}
	if hasImages {
		all = append(all, containers.BuilderNeed(req, env))
	}
	envtest := func(ctx context.Context) tiers.Finding {
		found := uses(ctx, source.EnvtestImports.UsedBy)
		return gotier.EnvtestFinding(found, env, c.Integration.Setup).NeededIf(len(found) > 0)
	}
	return append(all, tiers.Need{Check: tiers.Single(envtest)}), nil
}
