package e2e

import (
	"context"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
	"github.com/plextest/plextest/internal/tiers/script"
)

// contents is what the repository has for the tier.
type contents struct {
	suites  []chainsaw.Suite
	scripts []script.File
	// webDirs hold the Playwright configs.
	webDirs  []string
	provider string
	absent   string
}

func discover(c *config.Config) (found contents, err error) {
	found.suites, err = chainsaw.Configured(c)
	if err != nil {
		return found, err
	}
	found.webDirs, err = playwright.Dirs(c)
	if err != nil {
		return found, err
	}
	found.scripts, err = script.FindForE2E(c)
	if err != nil {
		return found, err
	}
	found.provider = c.E2E.Cluster.Provider
	empty := len(found.suites)+len(found.webDirs) == 0
	deploys := len(found.suites)+len(c.E2E.Setup) > 0 || containers.HasImages(c, tierName)
	asksForCluster := c.E2E.Cluster.KindConfig != "" || !c.Origin("e2e.cluster.provider").IsDefault()
	switch {
	case hasGoTests(c), len(found.scripts)+len(c.E2E.Commands) > 0:
	case empty && len(c.E2E.Suites) > 0:
		found.absent = "no Chainsaw test in the folders of e2e.suites, and no Playwright config"
	case empty:
		found.absent = "no Chainsaw test under " + c.E2E.Dir + ", and no Playwright config"
	case !deploys && !asksForCluster:
		found.provider = config.ProviderNone
	}
	return found, nil
}

// tools are the kinds of E2E test.
type tools struct {
	req      tiers.Request
	provider string
	// build is nil without e2e.build.
	build    resource.Resource
	scripts  scriptTests
	chainsaw *chainsawTests
	golang   goTests
	web      []*webSuite
}

func plan(ctx context.Context, req tiers.Request) (*tiers.Plan, error) {
	found, err := discover(req.Config)
	if err != nil {
		return nil, err
	}
	t := tools{req: req, provider: found.provider, scripts: loadScripts(req, found)}
	t.build = req.BuildCommand("e2e.build", req.Config.E2E.Build)
	t.chainsaw, err = loadChainsaw(req, found)
	if err != nil {
		return nil, err
	}
	if found.absent != "" {
		return &tiers.Plan{Absent: found.absent}, nil
	}
	t.golang, err = loadGoTests(ctx, req)
	if err != nil {
		return nil, err
	}
	for _, dir := range found.webDirs {
		t.web = append(t.web, listWebSuite(ctx, req, dir, t.chainsaw.settings.FailFast))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	chosen, err := t.choose()
	if err != nil {
		return nil, err
	}
	return t.plan(chosen), nil
}

// choose returns the tests that the command line selects.
func (t tools) choose() (chosen []tiers.Test, err error) {
	tests := slices.Concat(t.scripts.Tests(), t.chainsaw.list, t.golang.tests())
	for _, web := range t.web {
		tests = append(tests, web.tests()...)
	}
	// A directory selects all below it anyway.
	req := t.req
	req.Options.Args = nil
	for _, arg := range t.req.Options.Args {
		req.Options.Args = append(req.Options.Args, strings.TrimSuffix(arg, "/..."))
	}
	isChosen, err := req.ChooseByName(tests, req.Config.E2E.Dir)
	for i, yes := range isChosen {
		if yes {
			chosen = append(chosen, tests[i])
		}
	}
	return chosen, err
}

func (t tools) plan(chosen []tiers.Test) *tiers.Plan {
	settings := t.chainsaw.settings
	ofGo := t.golang.plan()
	plan := &tiers.Plan{
		Slots:           settings.Parallel,
		Serial:          settings.Namespace != "" || ofGo.Serial,
		InOrder:         true,
		FailFast:        settings.FailFast || ofGo.FailFast,
		Variant:         ofGo.Variant,
		DiscoveryFailed: ofGo.DiscoveryFailed,
		DynamicTests:    ofGo.DynamicTests,
		FiltersTests:    len(t.req.Options.Args) > 0 || ofGo.FiltersTests,
		FiltersSubtests: ofGo.FiltersSubtests,
		Build:           t.build,
		Passes:          ofGo.Passes,
		Resources:       t.resources,
	}
	others := map[string][]string{}
	for _, test := range chosen {
		if !t.chainsaw.has(test.Suite, test.Name) && !t.scripts.has(test) {
			others[test.Suite] = append(others[test.Suite], test.Name)
		}
	}
	plan.Jobs = slices.Concat(t.scripts.jobs(chosen), t.chainsaw.jobs(chosen), t.golang.jobs(others))
	for _, web := range t.web {
		if names := others[web.name]; len(names) > 0 {
			plan.Jobs = append(plan.Jobs, web.job(names))
			plan.DynamicTests = plan.DynamicTests || !web.listed()
		}
	}
	return plan
}

// takeTurns reports whether the jobs that know nothing of each other have to run one at a time.
func takeTurns(c *config.Config) bool { return c.Jobs <= 1 && !c.E2E.UsesSlots() }
