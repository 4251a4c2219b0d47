package unit

import (
	"context"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

// needs names the engine and envtest only where untagged tests use them, as some repositories allow.
func needs(req tiers.Request) ([]tiers.Need, error) {
	settings := req.Config.Unit
	env := req.EnvWith(settings.Env)
	servers := func(ctx context.Context) (found []tiers.Finding) {
		if len(gotier.Uses(ctx, req, (*source.Layout).UnitBuilds, source.UsesDocker)) > 0 {
			found = containers.EngineNeed(req, env, true, nil).Check(ctx)
		}
		if uses := gotier.Uses(ctx, req, (*source.Layout).UnitBuilds, source.EnvtestImports.UsedBy); len(uses) > 0 {
			found = append(found, gotier.EnvtestFinding(uses, env, settings.Setup))
		}
		return found
	}
	toolchain, err := gotier.ToolchainNeed(req, spec(req.Config))
	return []tiers.Need{toolchain, {Check: servers}}, err
}
