// Package unit is the tier of untagged Go tests.
package unit

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

const name = "unit"

// Tier is the unit tier.
var Tier = tiers.Tier{
	Name:      name,
	Watchable: true,
	Help: tiers.Help{
		Args:  "[packages] [-- go test flags]",
		Short: "Run the untagged Go tests of every module",
		Long: `Run the untagged Go tests of every module in the repository, from any of its
folders. Package patterns reach into nested modules, and the flags after -- mean
what they mean to go test.`,
		Example: `  plextest unit
  plextest unit ./internal/... -- -race -run TestParse
  plextest unit --junit junit.xml -- -count=1 -coverprofile=cover.out
  plextest unit --changed --why
  plextest unit --shard 2/4 --json shard-2.json`,
	},
	GoFlags: func(c *config.Config) []string { return c.Unit.Flags },
	Budget:  func(c *config.Config) result.Budget { return tiers.BudgetOf(c.Unit.Budget) },
	Needs:   needs,
	Absent:  gotier.AbsentUnless(func(_ *source.Layout, file *source.File) bool { return file.IsGoTest() }, "no Go tests"),
	Plan:    plan,
}

func plan(ctx context.Context, s *tiers.Session) (*tiers.Plan, error) {
	c := s.Config
	others := c.E2E.Packages
	if !c.Integration.AlsoUnit {
		others = slices.Concat(others, c.Integration.Packages)
	}
	tests, err := gotier.Load(ctx, s, gotier.Spec{
		Name: name, GoTier: c.Unit.GoTier, CacheResults: !c.ServicesOf(name).Used(),
		Defaults: modules.ParsePatterns(c.Root, c.Unit.Packages),
		Others:   modules.ParseTrees(c.Root, others),
	})
	if err != nil {
		return nil, err
	}
	tests.Precompile = tiers.Precompiler(*tests.Plan)
	return tests.Plan, nil
}

func needs(s *tiers.Session) ([]tiers.Need, error) {
	toolchain, err := gotier.ToolchainNeed(s, s.Config.Unit.Flags)
	// Some repositories let untagged tests start containers.
	engine := func(ctx context.Context) []tiers.Finding {
		if used, _ := gotier.AnyFile(ctx, s, func(layout *source.Layout, file *source.File) bool {
			return source.ContainerImports.UsedBy(file) && file.IsGoTest() && !layout.InIntegrationTier(file)
		}); !used {
			return nil
		}
		return containers.EngineNeed(s, s.EnvWith(s.Config.Unit.Env), true, nil).Check(ctx)
	}
	return []tiers.Need{toolchain, {Check: engine}}, err
}
