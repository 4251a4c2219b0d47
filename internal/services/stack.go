// Package services starts and stops what the config says that a tier's tests depend
// on: compose services, and set-up and teardown commands.
package services

import (
	"context"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Host is what a stack needs from the process around it.
type Host struct {
	Config *config.Config
	// Env is plextest's environment with the tier's variables.
	Env     environ.Env
	Cache   *cache.Run
	Emit    result.Sink
	Engines *docker.Finder
	// Keep leaves the compose services for the next run.
	Keep bool
}

// Stack is one tier's services. Start its Servers and then its Commands, and stop them
// in reverse. Starting or stopping either of them twice does nothing more.
type Stack struct {
	host     Host
	settings config.TierServices
	// pooled says that a Pool stops the stack, so that it serves many runs.
	pooled bool
	// interrupted reports whether the run in progress has been cancelled.
	interrupted func() error

	// compose is nil unless the compose project has been started.
	compose *project
	// starts are the servers' start times, until a run has reported them.
	starts []result.Span
	// setup is nil unless the set-up has begun and the teardown has not.
	setup *setupState
	// up says that everything has started, and nothing has stopped.
	up bool
}

// New returns a stack that has started nothing yet.
func New(host Host, settings config.TierServices) *Stack {
	return &Stack{host: host, settings: settings}
}

// SetupPending reports whether there are set-up commands that have yet to run.
func (s *Stack) SetupPending() bool { return len(s.settings.Setup) > 0 && !s.up }

// Servers returns the compose services.
func (s *Stack) Servers() resource.Resource { return servers{s} }

// Commands returns the set-up and teardown commands.
func (s *Stack) Commands() resource.Resource { return commands{s} }

// Acquire gives an attempt the variables that the services add.
func (s *Stack) Acquire(context.Context, runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	env, err := s.variables()
	return env, nil, err
}

// outlivesRun reports whether the end of a run leaves the stack up.
func (s *Stack) outlivesRun() bool { return s.pooled && s.up }

func (s *Stack) shell() Shell {
	return Shell{Root: s.host.Config.Root, Cache: s.host.Cache, Emit: s.host.Emit}
}

// servers is the resource that Stack.Servers returns.
type servers struct{ stack *Stack }

// Start waits until the services are healthy.
func (r servers) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	s := r.stack
	s.interrupted = ctx.Err
	if s.compose != nil || !s.settings.Compose.Used() {
		return nil, nil
	}
	s.compose = &project{Host: s.host, settings: s.settings}
	starts, err := s.compose.up(ctx)
	for _, start := range starts {
		s.host.Emit(result.Event{Kind: result.Worked, Span: start})
	}
	s.starts = starts
	return nil, err
}

func (r servers) Stop(ctx context.Context, outcome *result.Tier) error {
	s := r.stack
	s.reportStarts(outcome)
	if s.compose == nil || s.outlivesRun() {
		return nil
	}
	compose := s.compose
	s.compose = nil
	return compose.down(ctx)
}

// reportStarts makes the servers fixtures of the first test, which waited for them.
func (s *Stack) reportStarts(outcome *result.Tier) {
	for _, test := range outcome.Rows() {
		for _, start := range s.starts {
			test.Attrs = append(slices.Clip(test.Attrs), result.FixtureAttr("compose:"+start.Name, start.Elapsed))
		}
		break
	}
	s.starts = nil
}

// showLogs shows the end of each server's log after a red run, once.
func (s *Stack) showLogs(ctx context.Context, outcome *result.Tier) {
	interrupted := s.interrupted
	s.interrupted = nil
	if interrupted != nil && interrupted() == nil && outcome.Counts.Red() && s.up && s.compose != nil {
		s.compose.showLogs(ctx)
	}
}

func spanOf(name string, started time.Time, elapsed time.Duration) result.Span {
	return result.Span{Kind: "service", Name: name, Started: started, Elapsed: elapsed}
}
