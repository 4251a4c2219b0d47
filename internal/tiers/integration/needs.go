package integration

import (
	"context"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func needs(s *tiers.Session) ([]tiers.Need, error) {
	c, env := s.Config, s.EnvWith(s.Config.Integration.Env)
	toolchain, err := gotier.ToolchainNeed(s, c.Integration.Flags)
	if err != nil {
		return nil, err
	}
	ryuk, err := docker.DecideRyuk(c, env)
	uses := func(ctx context.Context, used func(*source.File) bool) []source.Use {
		return gotier.Uses(ctx, s, (*source.Layout).IntegrationBuilds, used)
	}
	hasImages := containers.HasImages(c, name)
	all := []tiers.Need{
		toolchain,
		containers.EngineNeed(s, env, c.Docker.Required, func(ctx context.Context) bool { return hasImages || len(uses(ctx, source.UsesDocker)) > 0 }),
		containers.RyukNeed(s, env, ryuk),
		sessionNeed(s),
	}
	if hasImages {
		all = append(all, containers.BuilderNeed(s, env))
	}
	return append(all, tiers.Need{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		found := uses(ctx, source.EnvtestImports.UsedBy)
		return gotier.EnvtestFinding(found, env, c.Integration.Setup).NeededIf(len(found) > 0)
	})}), err
}
