package e2e

import (
	"context"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

func hasGoTests(c *config.Config) bool { return len(c.E2E.Packages)+len(c.E2E.Tags) > 0 }

// goTests are the packages that run against the cluster.
type goTests struct {
	tier *run
	plan *gotier.Plan
	// selected are this run's jobs, and begun says that their build has started.
	selected []*runner.Job
	begun    bool
}

// loadGoTests gives an empty plan to a tier that has no Go tests.
func (r *run) loadGoTests(ctx context.Context) (*goTests, error) {
	c := r.Config
	if !hasGoTests(c) {
		return &goTests{tier: r, plan: &gotier.Plan{Plan: &tiers.Plan{}}}, nil
	}
	// The arguments can also name suites and specs, so they are applied to all tests together.
	defer func(args []string) { r.Args = args }(r.Args)
	r.Args = nil
	named := modules.ParseTrees(c.Root, c.E2E.Packages)
	plan, err := gotier.Load(ctx, r.Session, gotier.Spec{
		Name: tierName, GoTier: config.GoTier{Flags: c.E2E.Flags, Env: c.E2E.Env, Timeout: c.E2E.Timeout},
		Defaults: named, Within: named, Tags: c.E2E.Tags,
	})
	if err != nil {
		return nil, err
	}
	if len(plan.Jobs) == 0 {
		key := "e2e.packages"
		if len(named) == 0 {
			key = "e2e.tags"
		}
		return nil, c.Invalid(key, "no Go package is in the E2E tier; check e2e.packages, and that e2e.tags has the tags that their files need")
	}
	if !plan.FiltersTests && !plan.DynamicTests && !slices.ContainsFunc(plan.Jobs, func(job *runner.Job) bool { return len(job.Tests) > 0 || job.Unreadable != "" }) {
		r.Emit.Warn("the packages of the E2E tier have no Go test; check that e2e.tags has the tags that their files need")
	}
	plan.InOrder = true
	return &goTests{tier: r, plan: plan}, nil
}

// tests have their package's folder as their file, so that ./test/e2e names them.
func (g *goTests) tests() (tests []tiers.Test) {
	if len(g.plan.Jobs) == 0 {
		return nil
	}
	root := g.tier.Config.Root
	found, _ := modules.Find(root, os.Getenv("GOWORK")) // Loading has reported any error.
	for _, job := range g.plan.Jobs {
		dir, longest := "", 0
		for _, module := range found {
			if rest, inside := strings.CutPrefix(job.Suite+"/", module.Path+"/"); inside && len(module.Path) > longest {
				dir, longest = path.Join(repo.Rel(root, module.Dir), rest), len(module.Path)
			}
		}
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
// cluster, so they take turns unless --jobs is given.
func (g *goTests) jobs(chosen map[string][]string) (jobs []*runner.Job) {
	r := g.tier
	for _, whole := range g.plan.Jobs {
		names, found := chosen[whole.Suite]
		if !found {
			continue
		}
		job := whole.With(slices.DeleteFunc(names, func(name string) bool { return name == "" }))
		job.Exclusive, job.Singleton = job.Exclusive || r.Config.Jobs <= 1, true
		job.Run = func(ctx context.Context, a runner.Attempt) *result.Suite {
			// The rest of r.env is plextest's own, which the go command has adjusted for tests.
			a.Env = slices.Concat(r.env[len(r.Env):], a.Env)
			return whole.Run(ctx, a)
		}
		jobs = append(jobs, job)
	}
	return jobs
}

func (g *goTests) has(job *runner.Job) bool {
	return slices.ContainsFunc(g.plan.Jobs, func(own *runner.Job) bool { return own.Suite == job.Suite })
}

func (g *goTests) selectFrom(jobs []*runner.Job) {
	g.selected, g.begun = slices.DeleteFunc(slices.Clone(jobs), func(job *runner.Job) bool { return !g.has(job) }), false
}

// startBuilding returns while the packages are still being linked.
func (g *goTests) startBuilding(ctx context.Context) error {
	if g.begun = len(g.selected) > 0; !g.begun {
		return nil
	}
	return g.plan.SetUp(ctx, g.selected)
}

func (g *goTests) tearDown(ctx context.Context, outcome *result.Tier) error {
	if !g.begun {
		return nil
	}
	return g.plan.TearDown(ctx, outcome)
}
