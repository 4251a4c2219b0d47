// Package tiers says what a tier of the pyramid is, and takes any tier through
// selection, set-up, running and teardown. Each tier has a folder below it.
package tiers

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Tier is one level of the pyramid.
type Tier struct {
	Name string
	Help Help
	// Flags adds the flags that only this tier's command has. It may be nil.
	Flags func(*pflag.FlagSet, *Options)
	// GoFlags returns the configured go test flags. It is nil for a tier that takes none.
	GoFlags func(*config.Config) []string
	Budget  func(*config.Config) result.Budget
	// Watchable says that the tier starts quickly enough to run after each save.
	Watchable bool
	// Needs says what the tier depends on, for the run and for plextest doctor.
	Needs func(*Session) ([]Need, error)
	// Absent tells doctor why the repository does not have the tier, without planning it.
	// It is nil where planning starts no program.
	Absent func(context.Context, *Session) (string, error)
	// Plan finds the tests. It runs none, changes nothing, and needs neither an
	// engine nor a cluster, since plextest list calls it too.
	Plan func(context.Context, *Session) (*Plan, error)
}

// Help is the text of a tier's command.
type Help struct {
	Args, Short, Long, Example string
	// PassFlags says where the tool's own flags belong, in a tier that takes none after --.
	PassFlags string
}

// Plan is a tier's jobs, with what has to happen around them. Shards, --failed,
// --changed, --split, --retries and --stress are applied to it from outside.
type Plan struct {
	Jobs []*runner.Job
	// Absent says why the repository does not have this tier.
	Absent string
	// Workers is how many jobs run at once without --jobs. Zero is one a CPU.
	Workers int
	// Serial runs one job at a time, whatever --jobs says.
	Serial bool
	// InOrder starts the jobs as listed, not longest first.
	InOrder  bool
	FailFast bool
	// Variant names the flags under which timings are comparable.
	Variant string
	// DiscoveryFailed says that some suites could not even be named.
	DiscoveryFailed bool
	// DynamicTests says that a job with no Tests may yet report some.
	DynamicTests bool
	// FiltersTests says that the jobs leave out some tests of their suites.
	FiltersTests bool
	// FiltersSubtests says that only some of each test's subtests will run.
	FiltersSubtests bool
	// CachesResults says that a job which no edit reaches is answered by its last pass.
	CachesResults bool
	// Affected returns what says why some changes can affect a job, or nothing if
	// they cannot. When nil, any file but documentation affects every job.
	Affected func(context.Context, *repo.Set) (func(*runner.Job) string, error)
	// Precompile, if set, says that SetUp needs no service and so can run while compose starts.
	// Where set-up commands have to come between the two, it is called instead while
	// compose starts, to fill the caches until its context ends.
	Precompile func(ctx context.Context, selected []*runner.Job)
	// SetUp prepares the jobs that were selected, and is not called for none.
	// The tier's set-up commands have run before it, and its teardown commands follow TearDown.
	// A tier whose commands wait for its cluster calls Session.RunSetup and
	// Session.RunTeardown itself instead. The services' variables arrive in Attempt.Env.
	// They are this run's copies, so it can say when each is ready.
	// Its time is build time. An error fails the tier with every test not run;
	// the first line is the reason and the rest is shown as output.
	SetUp func(ctx context.Context, selected []*runner.Job) error
	// TearDown follows SetUp, even a failed or interrupted one, under a context
	// that Ctrl-C does not cancel. It can read the outcome, which is judged again
	// afterwards.
	TearDown func(ctx context.Context, outcome *result.Tier) error
}

// BudgetOf returns a tier's limits as a result holds them.
func BudgetOf(b config.Budget) result.Budget { return result.Budget{Suite: b.Suite, Test: b.Test} }

// PolicyOf returns the settings that turn a warning into a failure.
func PolicyOf(c *config.Config) result.Policy {
	return result.Policy{FailOnSkip: c.FailOnSkip, FailOnFlaky: c.FailOnFlaky, EnforceBudgets: c.EnforceBudgets}
}
