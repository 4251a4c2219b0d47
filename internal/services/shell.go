package services

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/environ"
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

// Command is one of them.
type Command struct {
	// Key is where the config has it.
	Key, Line string
	Env       environ.Env
	// Timeout is zero for no limit.
	Timeout time.Duration
}

const commandNotFound = 127

// Step runs a command, and shows it as a step of the set-up.
func (s Shell) Step(ctx context.Context, c Command) error {
	return s.Emit.Step(c.title(), func() error { return s.run(ctx, c) })
}

// run ends what the command leaves in the background. It runs even if the log cannot be
// written, so that a full disk does not prevent a teardown.
func (s Shell) run(ctx context.Context, c Command) error {
	masks := &maskScanner{emit: s.Emit}
	process := proc.Command{Args: c.args(), Dir: s.Root, Env: s.envOf(c), Timeout: c.Timeout}
	log := s.Cache.StartLog(c.Key)
	defer log.Close()
	process.Output = io.MultiWriter(masks, log)
	err := proc.Check(ctx, process)
	masks.flush()
	if failed, ok := errors.AsType[*proc.CommandError](err); ok {
		return c.failure(failed.Exit, failed.Output, log.Name())
	}
	return err
}

func (s Shell) envOf(c Command) environ.Env { return c.Env.With("PWD=" + s.Root) }

func (c Command) failure(exit proc.Exit, output, log string) error {
	output = strings.TrimRight(output, "\r\n")
	err := fmt.Errorf("%s failed: %w", c.Key, &proc.CommandError{Command: c.title(), Exit: exit, Output: output})
	if log != "" {
		err = fmt.Errorf("%w\nwhole log: %s", err, log)
	}
	if exit.Code == commandNotFound {
		return fault.Environment("%w", err)
	}
	return err
}

func (c Command) title() string {
	title, _, _ := strings.Cut(strings.TrimSpace(c.Line), "\n")
	return title
}

// args stop at the first command that fails, as a CI step does.
func (c Command) args() []string {
	if _, err := exec.LookPath("sh"); err != nil && runtime.GOOS == "windows" {
		return []string{"cmd", "/C", c.Line}
	}
	return []string{"sh", "-ec", c.Line}
}
