package tiers

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/config"
)

// Integration returns the integration tier.
func Integration(*config.Config) Tier {
	return Tier{Name: "integration", Plan: func(context.Context, *Session) (*Plan, error) {
		return nil, errors.ErrUnsupported
	}}
}
