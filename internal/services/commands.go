package services

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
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
	// started holds the set-up commands, whose children live until after the teardown.
	started []setupCommand
}

type setupCommand struct {
	*background
	// ownOutput is the size of its log when it exited. Any more is from its children.
	ownOutput int64
}

// Start starts the programs and runs the set-up commands, up to the first that fails.
func (r commands) Start(ctx context.Context, exported environ.Env) (environ.Env, error) {
	s := r.stack
	s.interrupted = ctx.Err
	if s.up {
		return nil, nil
	}
	if err := s.beginSetup(exported); err != nil {
		return nil, err
	}
	if err := s.reservePrograms(ctx); err != nil {
		return nil, err
	}
	if err := s.startPrograms(ctx, false); err != nil {
		return nil, err
	}
	for i, line := range s.settings.Setup {
		if err := s.runSetupCommand(ctx, s.key("setup", i), line); err != nil {
			return nil, s.explainSetupFailure(err)
		}
	}
	if err := s.startPrograms(ctx, true); err != nil {
		return nil, err
	}
	if _, err := s.variables(0); err != nil {
		return nil, err
	}
	s.warnOfEmptyValues()
	s.up = true
	return nil, nil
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
	s.setup = setup
	return nil
}

func (s *Stack) runSetupCommand(ctx context.Context, key, line string) error {
	command, err := s.command(key, line, noSlot)
	if err != nil {
		return err
	}
	began := time.Now()
	err = s.host.Emit.Step(command.title(), func() error {
		process, err := s.shell().start(ctx, command, false)
		if err != nil {
			return err
		}
		// A command that waits for a service would otherwise wait out its time.
		guarded, stopGuarding := resource.Guard(ctx, s.Commands())
		defer stopGuarding()
		err = process.wait(guarded)
		registerMasks(s.host.Emit, process.log)
		s.setup.started = append(s.setup.started, setupCommand{process, sizeOf(process.log)})
		if err != nil {
			err = cmp.Or(s.programs.death(), err)
			process.stop(ctx, s.host.Emit)
		}
		return err
	})
	s.host.Emit(result.Event{Kind: result.Worked, Span: spanOf(command.title(), began, time.Since(began))})
	// What a failed command exported can tell the teardown what to undo.
	return cmp.Or(err, s.readExports(key))
}

func (s *Stack) readExports(key string) error {
	pairs, err := drainEnvFile(s.setup.envFile)
	s.setup.exported = s.setup.exported.With(pairs...)
	if err != nil {
		return s.host.Config.Invalid(key, "$PLEXTEST_ENV_FILE: %v", err)
	}
	return nil
}

// explainSetupFailure adds what the earlier commands printed, since one may have started
// a server that the failed command was waiting for.
func (s *Stack) explainSetupFailure(err error) error {
	started := s.setup.started
	for _, earlier := range started[:max(0, len(started)-1)] {
		registerMasks(s.host.Emit, earlier.log)
		if text := tail(earlier.log); text != "" {
			command := earlier.command
			err = fmt.Errorf("%w\n\n%s (%s) printed:\n%swhole log: %s", err, command.Key, command.title(), text, earlier.log)
		}
	}
	return err
}

// Wait returns when a program has ended.
func (r commands) Wait(ctx context.Context) error {
	waiting, ctx := errgroup.WithContext(ctx)
	for _, p := range r.stack.programs {
		if p.ready {
			waiting.Go(func() error { return p.awaitDeath(ctx) })
		}
	}
	return waiting.Wait()
}

// Stop runs every teardown command, even after one has failed. It then stops what the
// set-up commands left in the background, and the programs.
func (r commands) Stop(ctx context.Context, outcome *result.Tier) error {
	s := r.stack
	s.reportStarts(outcome)
	err := s.examine(ctx, outcome)
	if s.outlivesRun() {
		return nil
	}
	if s.setup == nil {
		// A run whose results were all cached still removes what an earlier one left.
		s.sweepPrograms(ctx)
		return nil
	}
	s.up = false
	for i, line := range s.settings.Teardown {
		err = errors.Join(err, s.runTeardownCommand(ctx, s.key("teardown", i), line))
	}
	for _, started := range slices.Backward(s.setup.started) {
		started.stop(ctx, s.host.Emit)
	}
	s.setup = nil
	return errors.Join(err, s.stopPrograms(ctx))
}

func (s *Stack) runTeardownCommand(ctx context.Context, key, line string) error {
	command, err := s.command(key, line, noSlot)
	if err != nil {
		return err
	}
	return cmp.Or(s.shell().Step(ctx, command), s.readExports(key))
}
