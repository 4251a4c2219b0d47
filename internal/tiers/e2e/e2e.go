// Package e2e is the tier of Chainsaw, Go and Playwright tests, with a cluster around them.
package e2e

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

const tierName = "e2e"

// Tier is the E2E tier.
var Tier = tiers.Tier{
	Name: tierName,
	Help: tiers.Help{
		Args:  "[suites] [-- go test flags]",
		Short: "Create a cluster, load the images, and run Chainsaw, Go and Playwright tests",
		Long: `Create a kind cluster while the images build, load them, run the e2e.setup
commands, run the Chainsaw tests, the Go tests of e2e.packages and the Playwright
specs, and delete the cluster. After a failure its logs are in e2e.artifacts. Your
own kubeconfig and clusters are left alone, unless e2e.cluster.provider is existing.

A suite is a folder, a file, FOLDER:TEST, a glob or a part of a test's name.
The flags after -- go to the Go tests. Those of the other tools belong in
e2e.chainsaw.flags and e2e.playwright.flags.`,
		Example: `  plextest e2e --junit junit.xml
  plextest e2e --keep tests/e2e/upgrade
  plextest e2e web/login.spec.ts
  plextest e2e ./test/e2e -- -run TestUpgrade
  PLEXTEST_E2E_CLUSTER_PROVIDER=existing PLEXTEST_E2E_CLUSTER_CONTEXT=kind-dev plextest e2e`,
	},
	Flags: func(flags *pflag.FlagSet, o *tiers.Options) {
		flags.BoolVar(&o.Keep, "keep", false, "leave the cluster in place, for you and for the next run")
	},
	GoFlags: func(c *config.Config) []string { return c.E2E.Flags },
	Budget:  func(c *config.Config) result.Budget { return tiers.BudgetOf(c.E2E.Budget) },
	Needs:   needs,
	Absent: func(_ context.Context, s *tiers.Session) (string, error) {
		found, err := discover(s)
		return found.absent, err
	},
	Plan: plan,
}

// contents is what the repository has for the tier.
type contents struct {
	suites []chainsaw.Suite
	// webFolders hold the Playwright configs.
	webFolders []string
	provider   string
	absent     string
}

func discover(s *tiers.Session) (contents, error) {
	return tiers.Shared(s, "e2e contents", func() (found contents, err error) {
		c := s.Config
		if found.suites, err = chainsaw.Configured(c); err != nil {
			return found, err
		}
		if found.webFolders, err = playwright.Folders(c); err != nil {
			return found, err
		}
		found.provider = c.E2E.Cluster.Provider
		switch {
		case hasGoTests(c):
		case len(found.suites)+len(found.webFolders) == 0 && len(c.E2E.Suites) > 0:
			found.absent = "no Chainsaw test in the folders of e2e.suites, and no Playwright config"
		case len(found.suites)+len(found.webFolders) == 0:
			found.absent = "no Chainsaw test under " + c.E2E.Dir + ", and no Playwright config"
		// Specs alone, with nothing to deploy, have no use for a cluster that nobody asked for.
		case len(found.suites)+len(c.E2E.Setup) == 0 && !containers.HasImages(c, tierName) && c.E2E.Cluster.KindConfig == "" &&
			c.Origin("e2e.cluster.provider").IsDefault():
			found.provider = config.ProviderNone
		}
		return found, nil
	})
}

// run is the E2E tier from its plan to its teardown.
type run struct {
	*tiers.Session
	provider string
	settings *chainsaw.Settings
	suites   []chainsaw.Suite
	// chainsawTests are by suite and name.
	chainsawTests map[[2]string]chainsaw.Test
	goTests       *goTests
	webSuites     []*webSuite

	// The rest is set up for the selected jobs.
	env    environ.Env
	docker *containers.Run
	kind   *cluster.Kind
	// running ends with Ctrl-C, which the teardown's own context does not.
	running context.Context
}

func plan(ctx context.Context, s *tiers.Session) (*tiers.Plan, error) {
	c := s.Config
	found, err := discover(s)
	if err != nil {
		return nil, err
	}
	r := &run{Session: s, provider: found.provider, suites: found.suites, chainsawTests: map[[2]string]chainsaw.Test{}}
	if r.settings, err = chainsaw.LoadSettings(c); err != nil || found.absent != "" {
		return &tiers.Plan{Absent: found.absent}, err
	}
	if r.goTests, err = r.loadGoTests(ctx); err != nil {
		return nil, err
	}
	if len(s.GoFlags) > 0 && !hasGoTests(c) {
		s.Emit.Note("the flags after -- are for Go tests, and the E2E tier has none; Chainsaw and Playwright take e2e.chainsaw.flags and e2e.playwright.flags")
	}
	tests := slices.Concat(r.listChainsaw(found.suites), r.goTests.tests())
	for _, folder := range found.webFolders {
		web := r.listWebSuite(ctx, folder)
		r.webSuites, tests = append(r.webSuites, web), append(tests, web.tests()...)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	chosen, err := r.choose(tests)
	if err != nil {
		return nil, err
	}
	return r.plan(tests, chosen), nil
}

// choose reads a package pattern as its folder, which also stands for all below it.
func (r *run) choose(tests []tiers.Test) ([]bool, error) {
	defer func(args []string) { r.Args = args }(r.Args)
	r.Args = slices.Clone(r.Args)
	for i, arg := range r.Args {
		r.Args[i] = strings.TrimSuffix(arg, "/...")
	}
	return r.ChooseByName(tests, r.Config.E2E.Dir)
}

func (r *run) listChainsaw(suites []chainsaw.Suite) []tiers.Test {
	var tests []tiers.Test
	for _, suite := range suites {
		for _, test := range suite.Tests {
			if r.settings.Takes(test) {
				r.chainsawTests[[2]string{suite.Dir, test.Name}] = test
				tests = append(tests, tiers.Test{Suite: suite.Dir, Name: test.Name, File: test.File, Line: test.Line})
			}
		}
	}
	return tests
}

func (r *run) plan(tests []tiers.Test, chosen []bool) *tiers.Plan {
	ofGo := r.goTests.plan
	plan := &tiers.Plan{
		Workers: r.settings.Parallel, Serial: r.settings.Namespace != "" || ofGo.Serial, FailFast: r.settings.FailFast || ofGo.FailFast,
		InOrder: true, FiltersTests: len(r.Args) > 0 || ofGo.FiltersTests, SetUp: r.setUp, TearDown: r.tearDown,
		Variant: ofGo.Variant, DiscoveryFailed: ofGo.DiscoveryFailed, DynamicTests: ofGo.DynamicTests, FiltersSubtests: ofGo.FiltersSubtests,
	}
	var exclusive, concurrent []*runner.Job
	others := map[string][]string{}
	for i, t := range tests {
		switch test, isChainsaw := r.chainsawTests[[2]string{t.Suite, t.Name}]; {
		case !chosen[i]:
		case !isChainsaw:
			others[t.Suite] = append(others[t.Suite], t.Name)
		case test.Exclusive:
			exclusive = append(exclusive, r.chainsawJob(t, test))
		default:
			concurrent = append(concurrent, r.chainsawJob(t, test))
		}
	}
	// Chainsaw itself would also run its exclusive tests first.
	plan.Jobs = slices.Concat(exclusive, concurrent, r.goTests.jobs(others))
	for _, web := range r.webSuites {
		if names := others[web.name]; len(names) > 0 {
			plan.Jobs = append(plan.Jobs, web.jobs(names)...)
			plan.DynamicTests = plan.DynamicTests || !web.listed()
		}
	}
	return plan
}

func (r *run) chainsawJob(t tiers.Test, test chainsaw.Test) *runner.Job {
	return &runner.Job{
		// Two rounds of one test would collide over its resources.
		Suite: t.Suite, Tests: []string{t.Name}, Unreadable: test.Unreadable, Exclusive: test.Exclusive, Singleton: true,
		Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
			scratch, err := r.Cache.Scratch()
			if err != nil {
				return tiers.SuiteOfProblem("chainsaw", err)
			}
			process := chainsaw.Runner{
				Root: r.Config.Root, Settings: r.settings, Env: slices.Concat(r.env, a.Env),
				NoCluster: r.provider == config.ProviderNone, Timeout: r.Config.E2E.Timeout,
			}
			return r.RunAsTest(a.Emit, t, r.Command(tierName, t.Suite+":"+t.Name), func(log io.Writer) *result.Test {
				return process.Run(ctx, test, scratch, log)
			})
		},
	}
}

func (r *run) tearDown(ctx context.Context, outcome *result.Tier) error {
	// The logs come first, since the teardown commands may remove the Pods that wrote them.
	if r.kind != nil && outcome.Status == result.StatusFail && r.running.Err() == nil {
		r.saveLogs()
	}
	commandsErr := r.RunTeardown(ctx)
	var err error
	if r.kind != nil && r.Keep {
		err = r.docker.Guard(ctx, r.kind.Keep)
	} else if r.kind != nil {
		err = r.docker.Guard(ctx, r.kind.Delete)
	}
	return errors.Join(commandsErr, cmp.Or(err, r.docker.Close(ctx)), r.goTests.tearDown(ctx, outcome))
}

func (r *run) saveLogs() {
	var dir string
	err := r.docker.Guard(r.running, func(ctx context.Context) (err error) {
		dir, err = r.kind.SaveLogs(ctx, r.Config.Abs(r.Config.E2E.Artifacts))
		return err
	})
	if err != nil {
		r.Emit.Warn("the cluster's logs were not all saved: %v", err)
	}
	if dir != "" {
		r.Emit.Note("the cluster's logs are in %s", dir)
	}
}
