package unit

import (
	"context"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func init() { Tier.Needs = testNeeds }

// testNeeds names the engine and envtest only where untagged tests use them, as some repositories allow.
func testNeeds(s *tiers.Session) ([]tiers.Need, error) {
	toolchain, err := gotier.ToolchainNeed(s, s.Config.Unit.Flags)
	env := s.EnvWith(s.Config.Unit.Env)
	servers := func(ctx context.Context) (found []tiers.Finding) {
		if len(gotier.Uses(ctx, s, (*source.Layout).UnitBuilds, source.UsesDocker)) > 0 {
			found = containers.EngineNeed(s, env, true, nil).Check(ctx)
		}
		if uses := gotier.Uses(ctx, s, (*source.Layout).UnitBuilds, source.EnvtestImports.UsedBy); len(uses) > 0 {
			found = append(found, gotier.EnvtestFinding(uses, env, s.Config.Unit.Setup))
		}
		return found
	}
	return []tiers.Need{toolchain, {Check: servers}}, err
}
