package tiers

import (
	"context"
	"iter"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
	"github.com/plextest/plextest/internal/shell"
)

// Options are the parts of a command line that are not config.
type Options struct {
	// Args select packages, scripts or suites.
	Args []string
	// GoFlags are the arguments after --.
	GoFlags []string
	// Keep leaves containers and clusters in place.
	Keep bool
	// Step runs one test a process, starting at From.
	Step bool
	From string

	Stress  runner.Stress
	Failed  bool
	Changed string
	// Why says what has changed for each job that runs.
	Why bool
	// Listing says that the plan will be shown and not run.
	Listing bool
	// KeepGoing runs later tiers after one has failed.
	KeepGoing bool
	// Edits, if set, narrows the run to what they can affect and what failed last time.
	Edits *repo.Set
	// Afresh lets no cached result stand.
	Afresh bool
}

// Session is what the tiers of one run share.
type Session struct {
	Options
	// Config is that of the profile at hand.
	Config *config.Config
	// Profiles holds the config under each profile that was asked for. When empty, Config is the only one.
	Profiles []*config.Config
	// Cwd is the absolute working folder.
	Cwd string
	// Env is the environment that plextest was started with.
	Env environ.Env
	// Self is the plextest executable.
	Self string
	// ConfigFlag is the --config argument, which a rerun has to repeat.
	ConfigFlag string
	// Cache is nil for plextest doctor, which changes nothing.
	Cache   *cache.Run
	Emit    result.Sink
	Engines docker.Finder
	// Thorough has each need looked into, as by asking a program for its version.
	Thorough bool
	// Redirected are the files that plextest's own streams go to.
	Redirected []os.FileInfo
	// Outputs are the files that flags after -- make the run write.
	Outputs []string

	// HoldServices, if set, leaves each tier's services up for the session's next run,
	// until StopServices. They keep their files there, so it has to outlast them.
	HoldServices *cache.Run

	// CommandsRun counts the config's commands that have ended, any of which can change the source.
	CommandsRun atomic.Int64

	shared sync.Map
	// stack is the services of the tier at hand, and held those that HoldServices keeps up, by row.
	stack *services.Stack
	held  map[string]*services.Stack
}

// EachProfile makes each profile's config the session's in turn.
func (s *Session) EachProfile() iter.Seq[*config.Config] {
	return func(yield func(*config.Config) bool) {
		if len(s.Profiles) < 2 {
			yield(s.Config)
			return
		}
		defer func() { s.Config = s.Profiles[0] }()
		for _, s.Config = range s.Profiles {
			if s.forgetFindings(); !yield(s.Config) {
				return
			}
		}
	}
}

// RowName is a tier's name in reports, which tells one profile's run of it from another's.
func (s *Session) RowName(tier string) string {
	if s.Config.Profile == "" {
		return tier
	}
	return tier + " (" + s.Config.Profile + ")"
}

// CoverageKey is the Shared key of the coverage profile, which gathers from the whole run.
const CoverageKey = "coverage"

// forgetFindings drops what has been learnt of a source tree or config that may have changed.
func (s *Session) forgetFindings() {
	for key := range s.shared.Range {
		if key != CoverageKey {
			s.shared.Delete(key)
		}
	}
}

// Restart readies the session for another run, of a source tree that may have changed.
func (s *Session) Restart(o Options, run *cache.Run) {
	s.Options, s.Cache, s.Outputs = o, run, nil
	s.shared.Clear()
}

// Shared returns the value that compute gave the first tier to ask for key.
func Shared[T any](s *Session, key string, compute func() (T, error)) (T, error) {
	once, _ := s.shared.LoadOrStore(key, sync.OnceValues(compute))
	return once.(func() (T, error))()
}

// Sources returns the repository's own files.
func (s *Session) Sources(ctx context.Context) ([]*source.File, error) {
	return Shared(s, "sources", func() ([]*source.File, error) { return source.List(ctx, s.Config.Root) })
}

// EnvWith returns plextest's environment with a tier's variables.
func (s *Session) EnvWith(variables map[string]string) environ.Env {
	return slices.Concat(s.Env, EnvPairs(variables))
}

// EnvPairs returns a config's variables as NAME=value, in a fixed order.
func EnvPairs(variables map[string]string) []string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		pairs = append(pairs, name+"="+variables[name])
	}
	return pairs
}

// Command returns a plextest command line that uses this run's config and profile.
func (s *Session) Command(tier string, args ...string) string {
	words := []string{"plextest", tier}
	if s.ConfigFlag != "" {
		words = append(words, "--config", s.ConfigFlag)
	}
	if s.Config.Profile != "" {
		words = append(words, "--profile", s.Config.Profile)
	}
	return shell.Join(append(words, args...)...)
}
