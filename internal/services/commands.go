package services

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// commands is the state that the set-up and teardown commands share.
type commands struct {
	env     environ.Env
	envFile string
	// linger ends, and with it what the commands left in the background, after the teardown.
	linger       context.Context
	endLingering func()
}

// RunSetup runs the set-up commands in env, up to the first that fails.
// It does nothing if they have run and their teardown has not.
func (s *Stack) RunSetup(ctx context.Context, env environ.Env) error {
	if s.commands != nil || len(s.settings.Setup)+len(s.settings.Teardown) == 0 {
		return nil
	}
	scratch, err := s.host.Cache.Scratch()
	if err != nil {
		return err
	}
	c := &commands{envFile: filepath.Join(scratch, "env")}
	if err := os.WriteFile(c.envFile, nil, 0o600); err != nil {
		return err
	}
	c.env = append(slices.Clip(env), "PLEXTEST_ENV_FILE="+c.envFile)
	if s.host.Keep {
		c.env = append(c.env, "PLEXTEST_KEEP=true")
	}
	c.linger, c.endLingering = context.WithCancel(context.Background())
	s.commands, s.handedOn = c, nil
	for i, line := range s.settings.Setup {
		started := time.Now()
		err := s.runCommand(ctx, fmt.Sprintf("%s.setup.%d", s.settings.Tier, i), line)
		title, _, _ := strings.Cut(strings.TrimSpace(line), "\n")
		s.host.Emit(result.Event{Kind: result.Worked, Span: spanOf(title, started, time.Since(started))})
		if err != nil {
			return err
		}
	}
	return nil
}

// RunTeardown runs every teardown command, even after one has failed, and then
// ends what the commands left in the background. It does nothing unless RunSetup has begun.
func (s *Stack) RunTeardown(ctx context.Context) (err error) {
	if s.commands == nil {
		return nil
	}
	for i, line := range s.settings.Teardown {
		err = errors.Join(err, s.runCommand(ctx, fmt.Sprintf("%s.teardown.%d", s.settings.Tier, i), line))
	}
	s.commands.endLingering()
	s.commands = nil
	return err
}

func (s *Stack) runCommand(ctx context.Context, key, line string) error {
	line, err := config.ExpandAddresses(line, s.resolve)
	if err != nil {
		return s.host.Config.Invalid(key, "%v", err)
	}
	// A variable that cannot be expanded yet may be waiting for this very command.
	variables, _ := s.Env()
	err = s.host.RunLine(ctx, key, line, proc.Command{
		Env: slices.Concat(s.commands.env, variables), Timeout: s.settings.SetupTimeout, Linger: s.commands.linger,
	})
	// What a failed command handed on can tell the teardown what to undo.
	pairs, readErr := takeEnvFile(s.commands.envFile)
	s.handedOn = append(s.handedOn, pairs...)
	if err == nil && readErr != nil {
		return s.host.Config.Invalid(key, "$PLEXTEST_ENV_FILE: %v", readErr)
	}
	return err
}
