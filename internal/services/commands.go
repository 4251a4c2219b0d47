package services

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// commands is the resource that Stack.Commands returns.
type commands struct{ stack *Stack }

// setupState is what the set-up and teardown commands share.
type setupState struct {
	env     environ.Env
	envFile string
	// exported holds what the commands wrote to $PLEXTEST_ENV_FILE.
	exported environ.Env
	// linger ends after the teardown, and with it what the commands left in the background.
	linger       context.Context
	endLingering func()
}

// Start runs the set-up commands, up to the first that fails.
func (r commands) Start(ctx context.Context, exported environ.Env) (environ.Env, error) {
	s := r.stack
	if s.up {
		return nil, nil
	}
	if err := s.beginSetup(exported); err != nil {
		return nil, err
	}
	for i, line := range s.settings.Setup {
		started := time.Now()
		err := s.runCommand(ctx, fmt.Sprintf("%s.setup.%d", s.settings.Tier, i), line)
		s.host.Emit(result.Event{Kind: result.Worked, Span: spanOf(titleOf(line), started, time.Since(started))})
		if err != nil {
			return nil, err
		}
	}
	_, err := s.variables()
	s.up = err == nil
	return nil, err
}

func (s *Stack) beginSetup(exported environ.Env) error {
	setup := &setupState{env: s.host.Env.With(exported...)}
	if len(s.settings.Setup)+len(s.settings.Teardown) > 0 {
		scratch, err := s.host.Cache.Scratch()
		if err != nil {
			return err
		}
		setup.envFile = filepath.Join(scratch, "env")
		if err := os.WriteFile(setup.envFile, nil, 0o600); err != nil {
			return err
		}
		setup.env = setup.env.With("PLEXTEST_ENV_FILE=" + setup.envFile)
	}
	if s.host.Keep {
		setup.env = setup.env.With("PLEXTEST_KEEP=true")
	}
	setup.linger, setup.endLingering = context.WithCancel(context.Background())
	s.setup = setup
	return nil
}

// Stop runs every teardown command, even after one has failed, and then ends what
// the commands left in the background.
func (r commands) Stop(ctx context.Context, outcome *result.Tier) (err error) {
	s := r.stack
	s.showLogs(ctx, outcome)
	if s.setup == nil || s.outlivesRun() {
		return nil
	}
	s.up = false
	for i, line := range s.settings.Teardown {
		err = errors.Join(err, s.runCommand(ctx, fmt.Sprintf("%s.teardown.%d", s.settings.Tier, i), line))
	}
	s.setup.endLingering()
	s.setup = nil
	return err
}

func (s *Stack) runCommand(ctx context.Context, key, line string) error {
	line, err := config.ExpandAddresses(line, s.resolve)
	if err != nil {
		return s.host.Config.Invalid(key, "%v", err)
	}
	// A variable that cannot be expanded yet may be waiting for this very command.
	variables, _ := s.variables()
	err = s.shell().Step(ctx, key, line, proc.Command{
		Env:     s.setup.env.With(variables...),
		Timeout: s.settings.SetupTimeout,
		Linger:  s.setup.linger,
	})
	// What a failed command exported can tell the teardown what to undo.
	pairs, readErr := drainEnvFile(s.setup.envFile)
	s.setup.exported = s.setup.exported.With(pairs...)
	if err == nil && readErr != nil {
		return s.host.Config.Invalid(key, "$PLEXTEST_ENV_FILE: %v", readErr)
	}
	return err
}
