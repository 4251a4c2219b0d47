package services

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Acquire runs before_each, and gives the attempt the variables of its slot.
func (s *Stack) Acquire(ctx context.Context, a runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	env, err := s.variables(a.Slot)
	if err != nil {
		return nil, nil, err
	}
	return env, nil, s.Reset(ctx, a)
}

// Reset runs before_each in the attempt's slot.
func (s *Stack) Reset(ctx context.Context, a runner.Attempt) error {
	if len(s.settings.BeforeEach) == 0 {
		return nil
	}
	span := result.Span{Kind: result.SpanFixture, Name: "before_each", Started: time.Now(), Worker: a.Slot + 1}
	err := s.runBeforeEach(ctx, a.Slot)
	span.Elapsed = time.Since(span.Started)
	span.Failed = err != nil
	a.Emit(result.Event{Kind: result.Worked, Span: span})
	return err
}

func (s *Stack) runBeforeEach(ctx context.Context, slot int) error {
	for i, line := range s.settings.BeforeEach {
		command, err := s.command(s.key("before_each", i), line, slot)
		if err != nil {
			return err
		}
		// Slots run at once, so they cannot share a file of variables.
		command.Env = command.Env.With("PLEXTEST_ENV_FILE=")
		if err := s.shell().run(ctx, command); err != nil {
			return err
		}
	}
	return nil
}
