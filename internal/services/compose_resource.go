package services

import (
	"context"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// compose is the resource that Stack.Compose returns.
type compose struct{ stack *Stack }

// Start waits until every service is healthy.
func (r compose) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	s := r.stack
	if s.compose != nil || !s.settings.Compose.Used() {
		return nil, nil
	}
	s.compose = &project{Host: s.host, settings: s.settings}
	starts, err := s.compose.up(ctx)
	s.noteStarts("compose:", starts)
	s.reused = s.compose.reused
	return nil, err
}

func (r compose) Stop(ctx context.Context, _ *result.Tier) error {
	s := r.stack
	if s.compose == nil || s.outlivesRun() {
		return nil
	}
	project := s.compose
	s.compose = nil
	return project.down(ctx)
}
