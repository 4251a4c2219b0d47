// Package doctor prints what each tier says that it needs, and whether this machine
// has it. It changes nothing, and neither pulls nor installs.
package doctor

import (
	"context"

	"github.com/plextest/plextest/internal/tiers"
)

// Examine checks the needs of some tiers.
func Examine(ctx context.Context, s *tiers.Session, wanted []tiers.Tier) (*Report, error) {
	s.Thorough = true
	report := &Report{Version: FormatVersion}
	for _, tier := range wanted {
		needs, err := tier.Needs(s)
		if err != nil {
			return nil, err
		}
		found := Tier{Name: tier.Name}
		if found.Absent, err = whyAbsent(ctx, s, tier); err != nil {
			return nil, err
		}
		for _, need := range needs {
			for _, finding := range need.Check(ctx) {
				found.Needs = append(found.Needs, finding.NeededIf(found.Absent == ""))
			}
		}
		report.Tiers = append(report.Tiers, found)
	}
	return report, ctx.Err()
}

func whyAbsent(ctx context.Context, s *tiers.Session, tier tiers.Tier) (string, error) {
	if tier.Absent != nil {
		return tier.Absent(ctx, s)
	}
	plan, err := tier.Plan(ctx, s)
	if err != nil {
		return "", err
	}
	return plan.Absent, nil
}
