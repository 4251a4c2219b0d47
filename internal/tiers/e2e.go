package tiers

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

// E2E returns the E2E tier.
func E2E(c *config.Config) Tier {
	return Tier{Name: "e2e", Budget: budgetOf(c.E2E.Budget), Plan: planE2E}
}

// e2eRun is the E2E tier from its plan to its teardown.
type e2eRun struct {
	*Session
	provider string
	settings *chainsaw.Settings
	// chainsawTests are by suite and name.
	chainsawTests map[[2]string]chainsaw.Test
	webSuites     []*webSuite

	// The rest is set up for the selected jobs.
	turns    *turns
	chainsaw chainsaw.Runner
	env      []string
	docker   *dockerRun
	kind     *cluster.Kind
	readyAt  time.Time
	// running ends with Ctrl-C, which the teardown's own context does not.
	running context.Context
	// endLingering ends what the set-up commands left running.
	endLingering func()
}

func planE2E(ctx context.Context, s *Session) (*Plan, error) {
	c := s.Config
	r := &e2eRun{Session: s, provider: c.E2E.Cluster.Provider, chainsawTests: map[[2]string]chainsaw.Test{}}
	suites, err := chainsaw.Configured(c)
	if err != nil {
		return nil, err
	}
	if r.settings, err = chainsaw.LoadSettings(c); err != nil {
		return nil, err
	}
	folders, err := playwright.Folders(c)
	if err != nil {
		return nil, err
	}
	if len(suites)+len(folders) == 0 {
		where := "under " + c.E2E.Dir
		if len(c.E2E.Suites) > 0 {
			where = "in the folders of e2e.suites"
		}
		return &Plan{Absent: "no Chainsaw test " + where + ", and no Playwright config"}, nil
	}
	// Specs alone, with nothing to deploy, have no use for a cluster that nobody asked for.
	if len(suites)+len(c.E2E.Setup) == 0 && !s.needsImages("e2e") && c.E2E.Cluster.KindConfig == "" &&
		c.Origin("e2e.cluster.provider") == config.OriginDefault {
		r.provider = config.ProviderNone
	}

	tests := r.listChainsaw(suites)
	for _, folder := range folders {
		web := r.listWebSuite(ctx, folder)
		r.webSuites, tests = append(r.webSuites, web), append(tests, web.nameables()...)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	chosen, err := s.chooseByName(tests, c.E2E.Dir)
	if err != nil {
		return nil, err
	}
	return r.plan(tests, chosen), nil
}

func (r *e2eRun) listChainsaw(suites []chainsaw.Suite) []nameable {
	var tests []nameable
	for _, suite := range suites {
		for _, test := range suite.Tests {
			if r.settings.Takes(test) {
				r.chainsawTests[[2]string{suite.Dir, test.Name}] = test
				tests = append(tests, nameable{suite.Dir, test.Name, test.File, test.Line})
			}
		}
	}
	return tests
}

func (r *e2eRun) plan(tests []nameable, chosen []bool) *Plan {
	plan := &Plan{
		Workers: r.settings.Parallel, Serial: r.settings.Namespace != "", FailFast: r.settings.FailFast,
		InOrder: true, Filtered: len(r.Args) > 0, SetUp: r.setUp, TearDown: r.tearDown,
	}
	var alone, together []*runner.Job
	specs := map[string][]string{}
	for i, t := range tests {
		switch test, isChainsaw := r.chainsawTests[[2]string{t.suite, t.test}]; {
		case !chosen[i]:
		case !isChainsaw:
			specs[t.suite] = append(specs[t.suite], t.test)
		case test.Alone:
			alone = append(alone, r.chainsawJob(t, test))
		default:
			together = append(together, r.chainsawJob(t, test))
		}
	}
	// This is the order in which Chainsaw itself would run them.
	plan.Jobs = slices.Concat(alone, together)
	for _, web := range r.webSuites {
		if names := specs[web.name]; len(names) > 0 {
			plan.Jobs = append(plan.Jobs, web.job(names))
			plan.Unlisted = plan.Unlisted || !web.listed
		}
	}
	return plan
}

func (r *e2eRun) chainsawJob(t nameable, test chainsaw.Test) *runner.Job {
	run := func(ctx context.Context, a runner.Attempt) *result.Suite {
		scratch, err := r.Cache.Scratch()
		if err != nil {
			return suiteOfProblem("chainsaw", err)
		}
		return r.runAsTest(a.Emit, t, r.rerunByName("e2e", t.suite+":"+t.test), func(log io.Writer) *result.Test {
			return r.chainsaw.Run(ctx, test, scratch, log)
		})
	}
	return &runner.Job{
		Suite: t.suite, Tests: []string{t.test}, Unreadable: test.Unreadable,
		Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
			return r.turns.take(ctx, a, turn{test: fmt.Sprint(t.suite, ":", t.test), alone: test.Alone}, run)
		},
	}
}

func (r *e2eRun) tearDown(ctx context.Context, outcome *result.Tier) error {
	// The runner's figure assumes that any two jobs can overlap.
	if outcome.TestTime > 0 && !r.Stress.On() {
		outcome.TestTime = time.Since(r.readyAt)
	}
	if r.endLingering != nil {
		r.endLingering()
	}
	var err error
	if r.kind != nil {
		err = r.docker.guard(ctx, func(ctx context.Context) error { return r.endCluster(ctx, outcome.Status == result.StatusFail) })
	}
	return cmp.Or(err, r.docker.close(ctx))
}

func (r *e2eRun) endCluster(ctx context.Context, failed bool) error {
	if failed && r.running.Err() == nil {
		dir, err := r.kind.SaveLogs(r.running, r.Config.Abs(r.Config.E2E.Artifacts))
		if err != nil {
			r.Emit.Warn("the cluster's logs were not all saved: %v", err)
		}
		if dir != "" {
			r.Emit.Note("the cluster's logs are in %s", dir)
		}
	}
	if r.Keep {
		return r.kind.Keep(ctx)
	}
	return r.kind.Delete(ctx)
}
