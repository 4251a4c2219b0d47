package tiers

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/config"
)

// Unit returns the unit tier.
func Unit(*config.Config) Tier {
	return Tier{Name: "unit", Plan: func(context.Context, *Session) (*Plan, error) {
		return nil, errors.ErrUnsupported
	}}
}
