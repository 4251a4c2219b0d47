// Package services starts and stops what the config says that a tier's tests depend on:
// programs, compose services, and the set-up, before_each and teardown commands.
package services

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
)

// Host is what a stack needs from the process around it.
type Host struct {
	Config *config.Config
	// Env is plextest's environment with the tier's variables.
	Env     environ.Env
	Cache   *cache.Run
	Emit    result.Sink
	Engines *docker.Finder
	// Keep leaves the servers for the next run.
	Keep bool
	// Meter is nil without --cover.
	Meter *coverage.Meter
}

// Stack is one tier's services. Start its Compose and then its Commands, and stop them
// in reverse. Starting or stopping either of them twice does nothing more.
type Stack struct {
	host     Host
	settings config.TierServices
	// pooled says that a Pool stops the stack, so that it serves many runs.
	pooled bool
	// interrupted reports whether the run in progress has been cancelled. It is nil between runs.
	interrupted func() error

	// compose is nil unless the compose project has been started.
	compose  *project
	programs programs
	// reused says that a server was left by an earlier run, with whatever that run did to it.
	reused bool
	// starts are the servers' start times, until a run has reported them.
	starts []result.Span
	// setup is nil unless the set-up has begun and the teardown has not.
	setup *setupState
	// up says that everything has started, and nothing has stopped or failed.
	up bool
}

// New returns a stack that has started nothing yet.
func New(host Host, settings config.TierServices) *Stack {
	return &Stack{host: host, settings: settings}
}

// SetupPending reports whether there are set-up commands that have yet to run.
func (s *Stack) SetupPending() bool { return len(s.settings.Setup) > 0 && !s.up }

// Started reports whether anything has been started, and not stopped.
func (s *Stack) Started() bool { return s.compose != nil || s.setup != nil }

// MayChangePath reports whether a set-up command that has yet to run mentions PATH.
func (s *Stack) MayChangePath() bool {
	setsPath := func(line string) bool { return strings.Contains(line, "PATH=") }
	return s.SetupPending() && slices.ContainsFunc(s.settings.Setup, setsPath)
}

// Compose returns the compose services.
func (s *Stack) Compose() resource.Resource { return compose{s} }

// Commands returns the programs, and the set-up and teardown commands.
func (s *Stack) Commands() resource.Resource { return commands{s} }

// outlivesRun reports whether the end of a run leaves the stack up.
func (s *Stack) outlivesRun() bool { return s.pooled && s.up }

func (s *Stack) shell() Shell {
	return Shell{Root: s.host.Config.Root, Cache: s.host.Cache, Emit: s.host.Emit}
}

// examine runs once after the tests, before a teardown command can stop a server. It returns the
// end of a server that has ended, or else shows the servers' logs if the run is red.
func (s *Stack) examine(ctx context.Context, outcome *result.Tier) error {
	interrupted := s.interrupted
	s.interrupted = nil
	if interrupted == nil || interrupted() != nil || !s.up {
		return nil
	}
	if err := s.failure(ctx); err != nil {
		s.up = false
		return err
	}
	if outcome.Counts.Red() {
		s.showLogs(ctx)
	}
	return nil
}

// failure returns the end of a server that has ended, or nil.
func (s *Stack) failure(ctx context.Context) error {
	return cmp.Or(s.programs.death(), s.compose.failure(ctx))
}

func (s *Stack) showLogs(ctx context.Context) {
	if s.compose != nil {
		s.compose.showLogs(ctx)
	}
	for _, p := range s.programs {
		showTail(s.host.Emit, p.record.Name, p.record.Log)
	}
	for _, started := range s.setup.started {
		if sizeOf(started.log) > started.ownOutput {
			showTail(s.host.Emit, started.command.Key, started.log)
		}
	}
}

func spanOf(name string, started time.Time, elapsed time.Duration) result.Span {
	return result.Span{Kind: "service", Name: name, Started: started, Elapsed: elapsed}
}

// noteStarts shows servers in the timeline, and keeps their times under the names of their fixtures.
func (s *Stack) noteStarts(prefix string, starts []result.Span) {
	for _, start := range starts {
		s.host.Emit(result.Event{Kind: result.Worked, Span: start})
		start.Name = prefix + start.Name
		s.starts = append(s.starts, start)
	}
}

// reportStarts makes the servers fixtures of the first test, which waited for them.
func (s *Stack) reportStarts(outcome *result.Tier) {
	for _, test := range outcome.Rows() {
		for _, start := range s.starts {
			test.Attrs = append(slices.Clip(test.Attrs), result.FixtureAttr(start.Name, start.Elapsed))
		}
		break
	}
	s.starts = nil
}
