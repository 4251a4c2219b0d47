package e2e

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func hasGoTests(c *config.Config) bool { return len(c.E2E.Packages)+len(c.E2E.Tags) > 0 }

// goTests are the packages that run against the cluster.
type goTests struct {
	config *config.Config
	// packages is nil if the tier has no Go tests.
	packages *gotier.Tests
}

func goSpec(c *config.Config) gotier.Spec {
	named := modules.ParseTrees(c.Root, c.E2E.Packages)
	return gotier.Spec{
		Name:      tierName,
		Settings:  config.GoTier{Flags: c.E2E.Flags, Env: c.E2E.Env, BuildEnv: c.E2E.BuildEnv, Timeout: c.E2E.Timeout},
		Defaults:  named,
		Within:    named,
		Tags:      c.E2E.Tags,
		Generated: c.E2E.Build != "",
	}
}

func loadGoTests(ctx context.Context, req tiers.Request) (goTests, error) {
	c := req.Config
	if !hasGoTests(c) {
		if len(req.Options.GoFlags) > 0 {
			req.Emit.Note("the flags after -- are for Go tests, and the E2E tier has none; " +
				"Chainsaw and Playwright take e2e.chainsaw.flags and e2e.playwright.flags")
		}
		return goTests{config: c}, nil
	}
	// The arguments can also name suites and specs, so they are applied to all tests together.
	req.Options.Args = nil
	packages, err := gotier.Load(ctx, req, goSpec(c))
	if err != nil {
		return goTests{}, err
	}
	const cure = "that e2e.tags has the tags that their files need"
	plan := packages.Plan
	if len(plan.Jobs) == 0 {
		key := "e2e.packages"
		if len(c.E2E.Packages) == 0 {
			key = "e2e.tags"
		}
		return goTests{}, c.Invalid(key, "no Go package is in the E2E tier; check e2e.packages, and "+cure)
	}
	mayHaveTests := func(job *runner.Job) bool { return len(job.Tests) > 0 || job.Unreadable != "" }
	if !plan.FiltersTests && !plan.DynamicTests && !slices.ContainsFunc(plan.Jobs, mayHaveTests) {
		req.Emit.Warn("the packages of the E2E tier have no Go test; check " + cure)
	}
	plan.InOrder = true
	return goTests{config: c, packages: packages}, nil
}

func (g goTests) plan() *tiers.Plan {
	if g.packages == nil {
		return &tiers.Plan{}
	}
	return g.packages.Plan
}

// tests have their package's directory as their file, so that ./test/e2e selects them.
func (g goTests) tests() (tests []tiers.Test) {
	for _, job := range g.plan().Jobs {
		dir := repo.Rel(g.config.Root, g.packages.Dir(job.Suite))
		if len(job.Tests) == 0 {
			tests = append(tests, tiers.Test{Suite: job.Suite, File: dir})
		}
		for _, name := range job.Tests {
			tests = append(tests, tiers.Test{Suite: job.Suite, Name: name, File: dir})
		}
	}
	return tests
}

// jobs returns those of the chosen tests, which are by suite. Packages share the
// cluster, so they usually run one at a time.
func (g goTests) jobs(chosen map[string][]string) (jobs []*runner.Job) {
	for _, whole := range g.plan().Jobs {
		names, found := chosen[whole.Suite]
		if !found {
			continue
		}
		job := whole.With(slices.DeleteFunc(names, func(name string) bool { return name == "" }))
		job.Exclusive = job.Exclusive || takeTurns(g.config)
		job.Singleton = true
		jobs = append(jobs, job)
	}
	return jobs
}

// build returns the resource that builds the selected Go tests, or nil if there are none.
func (g goTests) build(selected []*runner.Job) resource.Resource {
	if g.packages == nil || len(g.packages.Own(selected)) == 0 {
		return nil
	}
	return g.packages.Build(g.packages.Own(selected))
}
