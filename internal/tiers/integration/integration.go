// Package integration is the tier of tagged Go tests, with the Docker engine around them.
package integration

import (
	"context"
	"slices"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/resource"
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
The tests run one at a time unless --jobs is given or the config gives each slot
a database of its own, and results are cached only under cache_results.`,
		Example: `  plextest integration
  plextest integration --jobs 4 ./internal/... -- -race
  plextest integration --step
  plextest integration --step --from TestCheckout --keep
  plextest integration --require-docker --junit junit.xml`,
	},
	Flags: func(flags *pflag.FlagSet, o *tiers.Options) {
		flags.BoolVar(&o.Step, "step", false,
			"run one test a process, preclean before each, and stop at the first failure")
		flags.StringVar(&o.From, "from", "", "step from `TEST` on; write PACKAGE.TEST where several have that name")
		containers.AddFlags(flags, o)
	},
	GoFlags: func(c *config.Config) []string { return c.Integration.Flags },
	Budget: func(c *config.Config) result.Budget {
		limits := c.Integration.Budget
		budget := tiers.BudgetOf(limits.Budget)
		budget.Fixture = limits.Fixture
		budget.Fixtures = limits.Fixtures
		return budget
	},
	Needs: needs,
	Absent: gotier.AbsentUnless((*source.Layout).InIntegrationTier,
		"no Go file has the tag or lies in integration.packages"),
	Plan: plan,
}

func spec(c *config.Config) gotier.Spec {
	named := modules.ParseTrees(c.Root, c.Integration.Packages)
	return gotier.Spec{
		Name:     name,
		Settings: c.Integration.GoTier,
		Defaults: named,
		Within:   named,
		Others:   modules.ParseTrees(c.Root, c.E2E.Packages),
		Tags:     c.Integration.Tags,
		Serial:   isSerial(c),
	}
}

// isSerial lets slots overrule only the default.
func isSerial(c *config.Config) bool {
	overruled := c.Integration.UsesSlots() && c.Origin(name+".serial").IsDefault()
	return c.Integration.Serial && c.Jobs <= 1 && !overruled
}

func plan(ctx context.Context, req tiers.Request) (*tiers.Plan, error) {
	c := req.Config
	tests, err := gotier.Load(ctx, req, spec(c))
	if err != nil {
		return nil, err
	}
	plan := tests.Plan
	if plan.Absent != "" {
		return plan, nil
	}
	engine := containers.NewSession(req, req.EnvWith(c.Integration.Env), false)
	plan.PerAttempt = []runner.PerAttempt{newSessions(engine, req.Options)}
	var steps *stepper
	if isStepping(req.Options) {
		steps, err = newStepper(plan, req.Options.From)
		if err != nil {
			return nil, err
		}
		plan.PerAttempt = append(plan.PerAttempt, steps)
	}
	plan.Resources = func(selected []*runner.Job, services tiers.Services) resource.Resource {
		var resume resource.Resource
		if steps != nil {
			steps.selected = selected
			resume = resumeNote(req, steps, engine)
		}
		// Linking goes on in the background, while the engine is cleaned and images build.
		return resource.Together(
			services.All(),
			resource.InOrder(resume, tests.Build(selected), engine, resource.Step(engine.Preclean), engine.Images(name)),
		)
	}
	return plan, nil
}

// resumeNote adds to a red outcome the command that goes on from the step that failed.
func resumeNote(req tiers.Request, steps *stepper, engine *containers.Session) resource.Cleanup {
	return func(_ context.Context, outcome *result.Tier) error {
		from := steps.stoppedAt(outcome)
		if from == "" || !outcome.Counts.Red() {
			return nil
		}
		// These flags change what the tests meet on the engine.
		args := slices.Clone(req.Options.Args)
		if req.Options.Keep {
			args = append(args, "--keep")
		}
		if engine.Ryuk.Flag != "" {
			args = append(args, engine.Ryuk.Flag)
		}
		resume := req.Rerun(name, append(args, "--step", "--from", from)...)
		resume.GoFlags = req.Options.GoFlags
		outcome.Note = "resume with: " + resume.String()
		return nil
	}
}
