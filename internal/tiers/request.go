package tiers

import (
	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// Host is the plextest process. It never changes.
type Host struct {
	// Cwd is the absolute working directory.
	Cwd string
	// Self is the plextest executable.
	Self string
	// Env is the environment that plextest was started with.
	Env environ.Env
	// ConfigFlag is the --config argument, which a rerun has to repeat.
	ConfigFlag string
	Engines    *docker.Finder
}

// Options are the parts of a command line that are not config.
type Options struct {
	// Args select packages, scripts or suites.
	Args []string
	// GoFlags are the arguments after --.
	GoFlags []string
	// Keep leaves services, containers and clusters in place.
	Keep bool
	// Step runs one test in each process, starting at From.
	Step bool
	From string

	Stress  runner.Stress
	Bisect  bool
	Failed  bool
	Changed string
	// Why says what has changed for each job that runs.
	Why bool
	// Listing says that the plan will be shown and not run.
	Listing bool
	// Thorough looks into each need, as by asking a program for its version.
	Thorough bool
	// KeepGoing runs later tiers after one has failed.
	KeepGoing bool
	// Edits, if set, narrows the run to what they can affect and what failed last time.
	Edits *repo.Changes
	// NoCache runs the tests even where a pass is cached.
	NoCache bool
}

// Request asks for one tier under one profile. It is passed by value, so a function
// that needs another field changes its own copy.
type Request struct {
	Host      *Host
	Workspace *Workspace
	Config    *config.Config
	Options   Options
	// Cache is nil for plextest doctor, which changes nothing.
	Cache *cache.Run
	Emit  result.Sink
	// IsOutput reports the files that runs write, such as reports and logs.
	IsOutput func(file string) bool
	// Coverage gathers from every tier of the run.
	Coverage *coverage.Collector
	// Meter is the running tier's, and is nil without --cover.
	Meter *coverage.Meter
	// Masker, if set, hides the secrets in what Emit is given.
	Masker *result.Masker
	// Pool, if set, keeps the tier's services up for the next run.
	Pool *services.Pool
}

// For returns the request under a config, with a new Workspace.
func (r Request) For(c *config.Config) Request {
	r.Config = c
	r.Workspace = newWorkspace(r.Host, c)
	return r
}

// WithBuildEnv returns the request as if plextest had been started with more variables.
func (r Request) WithBuildEnv(variables map[string]string) Request {
	if len(variables) == 0 {
		return r
	}
	host := *r.Host
	host.Env = r.EnvWith(variables)
	r.Host = &host
	return r.For(r.Config)
}

// quiet returns a request whose events go nowhere.
func (r Request) quiet() Request {
	r.Emit = func(result.Event) {}
	return r
}

// ID identifies a tier under the request's profile.
func (r Request) ID(tier string) result.TierID {
	return result.TierID{Tier: tier, Profile: r.Config.Profile}
}

// EnvWith returns plextest's environment with a tier's variables.
func (r Request) EnvWith(variables map[string]string) environ.Env {
	env := r.Host.Env.With(environ.FromMap(variables)...)
	return env.With(r.Meter.GOFLAGS(env.Get("GOFLAGS"))...)
}

// Rerun returns a plextest command that uses this request's config and profile.
func (r Request) Rerun(tier string, args ...string) *result.Rerun {
	return &result.Rerun{Tier: tier, Profile: r.Config.Profile, Config: r.Host.ConfigFlag, Args: args}
}

// Shell returns what runs the config's commands.
func (r Request) Shell() services.Shell {
	return services.Shell{Root: r.Config.Root, Cache: r.Cache, Emit: r.Emit}
}
