package tiers

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/runner"
)

// RunShellStep runs a line of the config from the root, as a step of the set-up.
func (s *Session) RunShellStep(ctx context.Context, key, line string, command runner.Command) error {
	log, err := s.Cache.NewLog(key)
	if err != nil {
		return err
	}
	defer log.Close()
	command.Args, command.Dir, command.Output = shellCommand(line), s.Config.Root, log
	command.Env = append(slices.Clip(command.Env), "PWD="+s.Config.Root)
	title, _, _ := strings.Cut(strings.TrimSpace(line), "\n")
	err = s.Emit.Step(title, func() error { return runner.Check(ctx, command) })
	failed, ok := errors.AsType[*runner.CommandError](err)
	if !ok {
		return err
	}
	failed.Command = title
	err = fmt.Errorf("%s failed: %w\nwhole log: %s", key, failed, log.Name())
	if failed.Exit.Code == commandNotFound {
		return fault.Environment("%w", err)
	}
	return err
}

const commandNotFound = 127

// shellCommand stops at the first command that fails, as a CI step does.
func shellCommand(line string) []string {
	if _, err := exec.LookPath("sh"); err != nil && runtime.GOOS == "windows" {
		return []string{"cmd", "/C", line}
	}
	return []string{"sh", "-ec", line}
}
