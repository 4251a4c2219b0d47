package services

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Shell runs the commands of a config, from the repository's root.
type Shell struct {
	Root  string
	Cache *cache.Run
	Emit  result.Sink
}

const commandNotFound = 127

// Step runs the command under a key of the config, and shows it as a step of the set-up.
func (s Shell) Step(ctx context.Context, key, line string, command proc.Command) error {
	log, err := s.Cache.NewLog(key)
	if err != nil {
		return err
	}
	defer log.Close()
	command.Args = shellCommand(line)
	command.Dir = s.Root
	command.Output = log
	command.Env = command.Env.With("PWD=" + s.Root)
	err = s.Emit.Step(titleOf(line), func() error { return proc.Check(ctx, command) })
	failed, ok := errors.AsType[*proc.CommandError](err)
	if !ok {
		return err
	}
	failed.Command = titleOf(line)
	err = fmt.Errorf("%s failed: %w\nwhole log: %s", key, failed, log.Name())
	if failed.Exit.Code == commandNotFound {
		return fault.Environment("%w", err)
	}
	return err
}

// titleOf returns a command's first line.
func titleOf(line string) string {
	title, _, _ := strings.Cut(strings.TrimSpace(line), "\n")
	return title
}

// shellCommand stops at the first command that fails, as a CI step does.
func shellCommand(line string) []string {
	if _, err := exec.LookPath("sh"); err != nil && runtime.GOOS == "windows" {
		return []string{"cmd", "/C", line}
	}
	return []string{"sh", "-ec", line}
}
