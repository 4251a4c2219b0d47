package tiers

import (
	"context"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/modules"
)

// Unit returns the tier of untagged Go tests.
func Unit(c *config.Config) Tier {
	return Tier{Name: "unit", Budget: budgetOf(c.Unit.Budget), Plan: func(ctx context.Context, s *Session) (*Plan, error) {
		plan, err := planGo(ctx, s, goTier{
			name: "unit", GoTier: c.Unit.GoTier, cacheResults: true,
			defaults: modules.ParsePatterns(c.Root, c.Unit.Packages),
			others:   modules.ParseTrees(c.Root, c.Integration.Packages),
		})
		if err != nil {
			return nil, err
		}
		return plan.Plan, nil
	}}
}
