// Package registry lists the tiers.
package registry

import (
	"slices"

	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/e2e"
	"github.com/plextest/plextest/internal/tiers/fuzz"
	"github.com/plextest/plextest/internal/tiers/integration"
	"github.com/plextest/plextest/internal/tiers/script"
	"github.com/plextest/plextest/internal/tiers/unit"
)

// All holds the tiers in the order that they run.
var All = []tiers.Tier{unit.Tier, integration.Tier, script.Tier, e2e.Tier, fuzz.Tier}

// Names returns the name of each tier.
func Names() (names []string) {
	for _, tier := range All {
		names = append(names, tier.Name)
	}
	return names
}

// Named returns the tiers with the given names, or those of the pyramid for none.
func Named(names ...string) []tiers.Tier {
	unwanted := func(tier tiers.Tier) bool {
		return !slices.Contains(names, tier.Name) && (len(names) > 0 || tier.Standalone)
	}
	return slices.DeleteFunc(slices.Clone(All), unwanted)
}

// ListsTests is that field of the tier with this name, for a saved result.
func ListsTests(name string) bool {
	return slices.ContainsFunc(All, func(tier tiers.Tier) bool { return tier.Name == name && tier.ListsTests })
}
