package tiers

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/config"
)

// Script returns the script tier.
func Script(*config.Config) Tier {
	return Tier{Name: "script", Plan: func(context.Context, *Session) (*Plan, error) {
		return nil, errors.ErrUnsupported
	}}
}
