// Package integration is the tier of tagged Go tests, with the Docker engine around them.
package integration

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

const name = "integration"

// Tier is the integration tier.
var Tier = tiers.Tier{
	Name:      name,
	Watchable: true,
	Help: tiers.Help{
		Args:  "[packages] [-- go test flags]",
		Short: "Preclean, build the images and run the tagged Go tests",
		Long: `Remove what earlier runs left on the Docker engine, build the configured images,
run the packages that the integration tag changes, and remove what they left.
The tests run one at a time unless --jobs is given, and no result is cached.`,
		Example: `  plextest integration
  plextest integration --jobs 4 ./internal/... -- -race
  plextest integration --step
  plextest integration --step --from TestCheckout --keep
  plextest integration --require-docker --junit junit.xml`,
	},
	Flags: func(flags *pflag.FlagSet, o *tiers.Options) {
		flags.BoolVar(&o.Step, "step", false, "run one test a process, preclean before each, and stop at the first failure")
		flags.StringVar(&o.From, "from", "", "step from `TEST` on; write PACKAGE.TEST where several have that name")
		containers.AddFlags(flags, o)
	},
	GoFlags: func(c *config.Config) []string { return c.Integration.Flags },
	Budget: func(c *config.Config) result.Budget {
		limits := c.Integration.Budget
		return result.Budget{Suite: limits.Suite, Test: limits.Test, Fixture: limits.Fixture, Fixtures: limits.Fixtures}
	},
	Needs:  needs,
	Absent: gotier.AbsentUnless((*source.Layout).InIntegrationTier, "no Go file has the tag or lies in integration.packages"),
	Plan:   plan,
}

// run puts the engine around a plan of tagged Go tests.
type run struct {
	*tiers.Session
	tests *gotier.Plan
	// docker is nil until the set-up has opened it.
	docker *containers.Run
	// steps is nil without --step.
	steps *stepper

	// mu is held during a preclean between attempts, so that no test starts in it.
	mu sync.Mutex
	// running counts the attempts under way, and finished maps the sessions of
	// the others to their suites.
	running  int
	finished map[string]string
	// engineErr is the first error from the engine after the set-up.
	engineErr error
}

func plan(ctx context.Context, s *tiers.Session) (*tiers.Plan, error) {
	c := s.Config
	named := modules.ParseTrees(c.Root, c.Integration.Packages)
	tests, err := gotier.Load(ctx, s, gotier.Spec{
		Name: name, GoTier: c.Integration.GoTier, Defaults: named, Within: named,
		Others: modules.ParseTrees(c.Root, c.E2E.Packages),
		Tags:   c.Integration.Tags, Serial: c.Integration.Serial && c.Jobs <= 1,
	})
	if err != nil {
		return nil, err
	}
	if tests.Absent != "" {
		return tests.Plan, nil
	}
	r := &run{Session: s, tests: tests}
	plan := *tests.Plan
	plan.Precompile = tiers.Precompiler(*tests.Plan)
	plan.SetUp, plan.TearDown, plan.Jobs = r.setUp, r.tearDown, nil
	for _, job := range tests.Jobs {
		wrapped := job.With(job.Tests)
		wrapped.Run = func(ctx context.Context, a runner.Attempt) *result.Suite { return r.attempt(ctx, job, a) }
		plan.Jobs = append(plan.Jobs, wrapped)
	}
	if s.Step || s.From != "" {
		if r.steps, err = newStepper(&plan, s.From); err != nil {
			return nil, err
		}
	}
	return &plan, nil
}

func (r *run) setUp(ctx context.Context, selected []*runner.Job) (err error) {
	r.docker, r.finished, r.engineErr = nil, map[string]string{}, nil
	// Linking goes on in the background, while the engine is cleaned and images build.
	if err := r.tests.SetUp(ctx, selected); err != nil {
		return err
	}
	if r.docker, err = containers.Open(ctx, r.Session, r.EnvWith(r.Config.Integration.Env), false); err != nil {
		return err
	}
	if err := r.docker.Preclean(ctx); err != nil {
		return err
	}
	if _, err := r.docker.Build(ctx, name); err != nil {
		return err
	}
	if r.steps != nil {
		r.steps.begin(selected)
	}
	return nil
}

func (r *run) tearDown(ctx context.Context, outcome *result.Tier) error {
	if r.steps != nil {
		if from := r.steps.stoppedAt(); from != "" && outcome.Counts.Red() {
			outcome.Note = "resume with: " + r.tests.ResumeCommand(append(r.dockerFlags(), "--step", "--from", from)...)
		}
	}
	err := r.docker.Close(ctx)
	err = cmp.Or(r.engineErr, err)
	// An engine that failed the set-up has been reported once already.
	if err != nil && outcome.Fault != "" && slices.ContainsFunc(outcome.Problems, func(p result.Problem) bool { return p.Stage == "setup" }) {
		err = nil
	}
	return errors.Join(err, r.tests.TearDown(ctx, outcome))
}

// dockerFlags returns the flags that change what the tests meet on the engine.
func (r *run) dockerFlags() (flags []string) {
	if r.Keep {
		flags = append(flags, "--keep")
	}
	if r.docker != nil && r.docker.Ryuk.Flag != "" {
		flags = append(flags, r.docker.Ryuk.Flag)
	}
	return flags
}
