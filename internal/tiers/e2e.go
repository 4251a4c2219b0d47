package tiers

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/config"
)

// E2E returns the e2e tier.
func E2E(*config.Config) Tier {
	return Tier{Name: "e2e", Plan: func(context.Context, *Session) (*Plan, error) {
		return nil, errors.ErrUnsupported
	}}
}
