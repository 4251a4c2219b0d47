// Package unit is the tier of untagged Go tests.
package unit

import (
	"context"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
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
	Absent:  gotier.AbsentUnless(isGoTest, "no Go tests"),
	Plan:    plan,
}

func isGoTest(_ *source.Layout, file *source.File) bool { return file.IsGoTest() }

func spec(c *config.Config) gotier.Spec {
	return gotier.Spec{
		Name:         name,
		Offline:      c.Unit.Offline,
		Settings:     c.Unit.GoTier,
		Defaults:     modules.ParsePatterns(c.Root, c.Unit.Packages),
		Others:       modules.ParseTrees(c.Root, c.SlowPackages()),
		CacheResults: !c.Unit.Used() && (c.Unit.CacheResults || c.Origin(name+".cache_results").IsDefault()),
	}
}

func plan(ctx context.Context, req tiers.Request) (*tiers.Plan, error) {
	tests, err := gotier.Load(ctx, req, spec(req.Config))
	if err != nil {
		return nil, err
	}
	return tests.Plan, nil
}
