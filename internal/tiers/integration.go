package tiers

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

const integrationTier = "integration"

// Integration returns the integration tier.
func Integration(c *config.Config) Tier {
	limits := c.Integration.Budget
	budget := budgetOf(limits.Budget)
	budget.Fixture, budget.Fixtures = limits.Fixture, limits.Fixtures
	return Tier{Name: integrationTier, Budget: budget, Plan: planIntegration}
}

// integrationRun puts the engine around a plan of tagged Go tests.
type integrationRun struct {
	*Session
	tests *goPlan
	// docker is nil until the set-up has opened it.
	docker *dockerRun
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

func planIntegration(ctx context.Context, s *Session) (*Plan, error) {
	tests, err := planTaggedTests(ctx, s)
	if err != nil {
		return nil, err
	}
	if tests.Absent != "" {
		return tests.Plan, nil
	}
	r := &integrationRun{Session: s, tests: tests, finished: map[string]string{}}
	plan := *tests.Plan
	plan.SetUp, plan.TearDown, plan.Jobs = r.setUp, r.tearDown, nil
	for _, job := range tests.Jobs {
		wrapped := job.With(job.Tests)
		wrapped.Run = func(ctx context.Context, a runner.Attempt) *result.Suite { return r.attempt(ctx, job, a) }
		plan.Jobs = append(plan.Jobs, wrapped)
	}
	if s.Step {
		if r.steps, err = newStepper(&plan, s.From); err != nil {
			return nil, err
		}
	}
	return &plan, nil
}

func (r *integrationRun) setUp(ctx context.Context, selected []*runner.Job) (err error) {
	// Linking goes on in the background, while the engine is cleaned and images build.
	if err := r.tests.SetUp(ctx, selected); err != nil {
		return err
	}
	if r.docker, err = r.openDocker(ctx, r.Config.Integration.Env, false); err != nil {
		return err
	}
	r.tests.addEnv(r.docker.env()...)
	if err := r.docker.preclean(ctx); err != nil {
		return err
	}
	if _, err := r.docker.buildImages(ctx, integrationTier); err != nil {
		return err
	}
	if r.steps != nil {
		r.steps.selected = selected
	}
	return nil
}

func (r *integrationRun) tearDown(ctx context.Context, outcome *result.Tier) error {
	if r.steps != nil {
		if from := r.steps.stoppedAt(); from != "" && outcome.Counts.Red() {
			outcome.Note = "resume with: " + r.tests.resumeCommand(append(r.dockerFlags(), "--step", "--from", from)...)
		}
	}
	err := r.docker.close(ctx)
	if r.engineErr != nil {
		err = r.engineErr
	}
	// An engine that failed the set-up has been reported once already.
	if err != nil && outcome.Fault != "" && slices.ContainsFunc(outcome.Problems, func(p result.Problem) bool { return p.Stage == "setup" }) {
		err = nil
	}
	return errors.Join(err, r.tests.TearDown(ctx, outcome))
}

// dockerFlags returns the flags that change what the tests meet on the engine.
func (r *integrationRun) dockerFlags() (flags []string) {
	if r.Keep {
		flags = append(flags, "--keep")
	}
	if r.docker != nil && strings.HasPrefix(r.docker.ryuk.Why, "--") {
		flags = append(flags, r.docker.ryuk.Why)
	}
	return flags
}
