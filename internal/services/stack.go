// Package services starts and stops what a tier's tests depend on: compose
// services, and set-up and teardown commands.
package services

import (
	"context"
	"errors"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Host is what a stack takes from the process around it.
type Host struct {
	Config *config.Config
	// Env is plextest's environment with the tier's variables.
	Env     environ.Env
	Cache   *cache.Run
	Emit    result.Sink
	Engines *docker.Finder
	// Keep leaves the compose services for the next run.
	Keep bool
	// RunLine runs a shell command of the config, from the root.
	RunLine func(ctx context.Context, key, line string, command proc.Command) error
}

// Stack is one tier's services. Its life is Start, RunSetup, any number of runs
// of the tests, and Stop, which may follow a failure at any point.
type Stack struct {
	host     Host
	settings config.TierServices
	// compose is nil until Start, and for a tier without compose.
	compose *project
	// commands is nil unless the set-up has begun and the teardown has not.
	commands *commands
	// handedOn holds what the commands wrote to $PLEXTEST_ENV_FILE, as NAME=value.
	handedOn []string
}

// New returns a stack that has started nothing yet.
func New(host Host, settings config.TierServices) *Stack {
	return &Stack{host: host, settings: settings}
}

// Start starts the compose services, waits until they are healthy, and returns how long each took.
func (s *Stack) Start(ctx context.Context) ([]result.Span, error) {
	if !s.settings.Compose.Used() {
		return nil, nil
	}
	s.compose = &project{Host: s.host, settings: s.settings}
	starts, err := s.compose.up(ctx)
	for _, start := range starts {
		s.host.Emit(result.Event{Kind: result.Worked, Span: start})
	}
	return starts, err
}

// ShowLogs shows the end of each compose service's log, and saves the whole.
func (s *Stack) ShowLogs(ctx context.Context) {
	if s.compose != nil && s.compose.ready {
		s.compose.showLogs(ctx)
	}
}

// Stop runs the teardown commands, unless they have run, and takes the compose services down.
func (s *Stack) Stop(ctx context.Context) error {
	err := s.RunTeardown(ctx)
	if s.compose != nil {
		err = errors.Join(err, s.compose.down(ctx))
		s.compose = nil
	}
	return err
}

func spanOf(name string, started time.Time, elapsed time.Duration) result.Span {
	return result.Span{Kind: "service", Name: name, Started: started, Elapsed: elapsed}
}
