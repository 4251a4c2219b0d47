// Package tiers plans the jobs of each tier of the pyramid, and takes a tier
// through selection, set-up, running and teardown.
package tiers

import (
	"context"
	"maps"
	"os"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Tier is one level of the pyramid.
type Tier struct {
	Name   string
	Budget result.Budget
	// Plan finds the tests. It runs none, changes nothing, and needs neither an
	// engine nor a cluster, since plextest list calls it too.
	Plan func(context.Context, *Session) (*Plan, error)
}

// All returns the tiers in the order that they run.
func All(c *config.Config) []Tier {
	return []Tier{Unit(c), Integration(c), Script(c), E2E(c)}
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
	// Incomplete says that some suites could not even be named.
	Incomplete bool
	// Unlisted says that a job with no Tests may yet report some.
	Unlisted bool
	// Filtered says that the jobs leave out some tests of their suites.
	Filtered bool
	// Narrowed says that only some of each test's subtests will run.
	Narrowed bool
	// Affected says why the changed files can affect a job, or nothing if they
	// cannot. When nil, any file but documentation affects every job.
	Affected func(job *runner.Job, changed []string) string
	// SetUp prepares the jobs that were selected, and is not called for none.
	// Its time is build time. An error fails the tier with every test not run;
	// the first line is the reason and the rest is shown as output.
	SetUp func(ctx context.Context, selected []*runner.Job) error
	// TearDown follows SetUp, even a failed or interrupted one, under a context
	// that Ctrl-C does not cancel. It can read the outcome, which is judged again
	// afterwards.
	TearDown func(ctx context.Context, outcome *result.Tier) error
}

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
	// Why says why --changed chose each job.
	Why bool
	// Listing says that the plan will be shown and not run.
	Listing bool
	// KeepGoing runs later tiers after one has failed.
	KeepGoing bool
}

// Session is what the tiers of one command share.
type Session struct {
	Options
	Config *config.Config
	// Cwd is the absolute working folder.
	Cwd string
	// Env is the environment that plextest was started with.
	Env []string
	// Self is the plextest executable.
	Self string
	// ConfigFlag is the --config argument, which a rerun has to repeat.
	ConfigFlag string
	Cache      *cache.Run
	Emit       result.Sink
	// Redirected are the files that plextest's own streams go to.
	Redirected []os.FileInfo

	// outputs are the files that flags after -- make the run write.
	outputs []string
	// goEnv is the go command's settings in the working folder, once read.
	goEnv gotest.GoEnv
	// coverage is shared, so that -coverprofile covers both Go tiers.
	coverage *gotest.CoverProfile
}

// envPairs returns a config's variables as NAME=value, in a fixed order.
func envPairs(variables map[string]string) []string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		pairs = append(pairs, name+"="+variables[name])
	}
	return pairs
}

// command returns the start of a plextest command line that uses this run's config.
func (s *Session) command(tier string) []string {
	if s.ConfigFlag != "" {
		return []string{"plextest", tier, "--config", s.ConfigFlag}
	}
	return []string{"plextest", tier}
}

func budgetOf(b config.Budget) result.Budget { return result.Budget{Suite: b.Suite, Test: b.Test} }

// PolicyOf returns the settings that turn a warning into a failure.
func PolicyOf(c *config.Config) result.Policy {
	return result.Policy{FailOnSkip: c.FailOnSkip, FailOnFlaky: c.FailOnFlaky, EnforceBudgets: c.EnforceBudgets}
}
