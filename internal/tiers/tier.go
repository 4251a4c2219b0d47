package tiers

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// Tier is one level of the pyramid.
type Tier struct {
	Name string
	Help Help
	// Flags adds the flags that only this tier's command has. It may be nil.
	Flags func(*pflag.FlagSet, *Options)
	// GoFlags returns the configured go test flags. It is nil for a tier that accepts none.
	GoFlags func(*config.Config) []string
	Budget  func(*config.Config) result.Budget
	// Watchable says that the tier starts quickly enough to run after each save.
	Watchable bool
	// Standalone says that the tier is no part of the pyramid: plextest all leaves it out, and so does --cover.
	Standalone bool
	// ListsTests says that the tier has few and slow tests, so the console gives each a line.
	ListsTests bool
	// LateSetup says that the set-up commands need other resources of the plan, such as a
	// cluster. Otherwise they run first, and the tier is planned again after them.
	LateSetup bool
	// Needs says what the tier depends on, for the run and for plextest doctor.
	Needs func(Request) ([]Need, error)
	// Absent tells doctor why the repository does not have the tier, without planning it.
	// It is nil where planning starts no program.
	Absent func(context.Context, Request) (string, error)
	// Plan finds the tests. It runs none, changes nothing, and needs neither an
	// engine nor a cluster, since plextest list calls it too.
	Plan func(context.Context, Request) (*Plan, error)
}

// WhyAbsent says why the repository does not have the tier, or returns "" if it does.
func (t Tier) WhyAbsent(ctx context.Context, req Request) (string, error) {
	if t.Absent != nil {
		return t.Absent(ctx, req)
	}
	plan, err := t.Plan(ctx, req)
	if err != nil {
		return "", err
	}
	return plan.Absent, nil
}

// Help is the text of a tier's command.
type Help struct {
	Args, Short, Long, Example string
	// PassFlags says where the tool's own flags belong, in a tier that accepts none after --.
	PassFlags string
}

// Plan is a tier's jobs, and what has to happen around them. It serves one run. Shards,
// --failed, --changed, --split, --retries and --stress are applied to it from outside.
type Plan struct {
	Jobs []*runner.Job
	// Absent says why the repository does not have this tier.
	Absent string
	// Slots is how many jobs run at once without --jobs. Zero is one for each CPU.
	Slots int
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
	// FilteredOut are those that are known to exist. --failed takes any other that is missing for renamed.
	FilteredOut []result.TestID
	// FiltersSubtests says that only some of each test's subtests will run.
	FiltersSubtests bool
	// CachesResults says that a job which no edit reaches is answered by its last pass, whatever the resources.
	CachesResults bool

	// Affected works out which jobs some changes can affect. When it is nil, any file
	// but documentation affects every job.
	Affected func(context.Context, *repo.Changes) (Reasons, error)
	// TestsBinary says that the jobs test a program, which any source may be part of.
	TestsBinary bool
	// Build, if set, is the one of Resources that runs the tier's build command. What that writes
	// is an input of the others, so under cache_results it is started first, by itself.
	Build resource.Resource
	// Passes, if set, caches the jobs that have no Source under cache_results.
	Passes Passes
	// Prefetch, if set, fills the build caches until its context ends. It runs beside
	// the set-up commands, on a plan that is then dropped.
	Prefetch func(ctx context.Context, selected []*runner.Job)
	// Resources returns what the selected jobs need, the tier's services included. When it
	// is nil they need only those. The jobs are copies, so a resource can set their Ready.
	Resources func(selected []*runner.Job, services Services) resource.Resource
	// PerAttempt are acquired around each test process, after the services' own.
	PerAttempt []runner.PerAttempt
	// Run, if set, replaces runner.Run, for tests that take as long as they are given.
	// Their times and verdicts are not compared with earlier ones.
	Run func(context.Context, []*runner.Job, runner.Options) runner.Summary
}

func (p *Plan) resources(selected []*runner.Job, stack *services.Stack) resource.Resource {
	if p.Resources == nil {
		return servicesOf(stack).All()
	}
	return p.Resources(selected, servicesOf(stack))
}

// Reasons says why some changes affect a job, or returns "" if they do not.
type Reasons func(*runner.Job) string

// Services are the resources that the config gives a tier. Starting one twice is harmless.
type Services struct {
	// Commands are the programs, the set-up and the teardown. They need Compose.
	Compose, Commands resource.Resource
}

// All returns compose, followed by the commands.
func (s Services) All() resource.Resource { return resource.InOrder(s.Compose, s.Commands) }

// BudgetOf returns a tier's limits as a result holds them.
func BudgetOf(b config.Budget) result.Budget { return result.Budget{Suite: b.Suite, Test: b.Test} }

// PolicyOf returns the settings that turn a warning into a failure.
func PolicyOf(c *config.Config) result.Policy {
	return result.Policy{FailOnSkip: c.FailOnSkip, FailOnFlaky: c.FailOnFlaky, EnforceBudgets: c.EnforceBudgets}
}
