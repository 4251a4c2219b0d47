package tiers

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/shell"

	"github.com/plextest/plextest/internal/repo"
)

// goTier is what sets the two tiers of Go tests apart.
type goTier struct {
	config.GoTier
	name string
	// defaults are the packages when the command line names none.
	defaults modules.Patterns
	// within bounds the tier, and others are another tier's packages.
	within, others modules.Patterns
	tags           []string
	serial         bool
	cacheResults   bool
}

// goPlan is the plan of a tier of Go tests: one job a package.
type goPlan struct {
	*Plan
	session  *Session
	tier     goTier
	engine   *gotest.Engine
	packages map[string]*gotest.Package
}

// planTaggedTests plans the Go tests of the integration tier.
func planTaggedTests(ctx context.Context, s *Session) (*goPlan, error) {
	c := s.Config
	named := modules.ParseTrees(c.Root, c.Integration.Packages)
	return planGo(ctx, s, goTier{
		name: "integration", GoTier: c.Integration.GoTier, defaults: named, within: named,
		tags: c.Integration.Tags, serial: c.Integration.Serial && c.Jobs <= 1,
	})
}

func planGo(ctx context.Context, s *Session, t goTier) (*goPlan, error) {
	c, since := s.Config, time.Now()
	plan := &goPlan{Plan: &Plan{}, session: s, tier: t, packages: map[string]*gotest.Package{}}
	found, err := modules.Find(c.Root, os.Getenv("GOWORK"))
	if err != nil {
		return nil, fault.Environment("cannot search the repository: %w", err)
	}
	if len(found) == 0 {
		plan.Absent = "there is no go.mod in " + c.Root
		return plan, nil
	}
	given, err := s.readGoFlags(ctx, t)
	if err != nil {
		return nil, err
	}
	flags := s.adjustGoFlags(given, t)
	if profile := gotest.CoverProfilePath(flags, s.Cwd); profile != "" {
		s.outputs = append(s.outputs, profile)
	}
	s.coverage = cmp.Or(s.coverage, &gotest.CoverProfile{})
	plan.engine = &gotest.Engine{
		Root: c.Root, Cwd: s.Cwd, Env: s.Env, TestEnv: envPairs(t.Env), Self: s.Self, Flags: flags,
		Cache: s.Cache, Emit: s.Emit, World: &inputs.World{Root: c.Root, Since: since, IsOutput: s.isOutput},
		TestTimeout: t.Timeout, CacheResults: t.cacheResults && !s.Stress.On() && !s.Failed, Rerun: plan.rerunCommand,
		Coverage: s.coverage,
	}
	query, err := plan.query(found, given)
	if err != nil {
		return nil, err
	}
	packages, err := plan.engine.Load(ctx, query)
	if err != nil {
		return nil, err
	}
	plan.fill(packages)
	return plan, nil
}

func (p *goPlan) query(found []*modules.Module, given *goflags.Flags) (gotest.Query, error) {
	s, t := p.session, p.tier
	typed := modules.ParsePatterns(s.Cwd, slices.Concat(s.Args, given.Packages))
	patterns, origin := typed, "packages"
	if len(typed) == 0 {
		patterns, origin = t.defaults, s.Config.Origin(t.name+".packages")
	}
	if len(patterns) == 0 {
		patterns = modules.ParsePatterns(s.Config.Root, []string{"./..."})
	}
	excluded := modules.ParseTrees(s.Config.Root, t.Exclude)
	targets, err := modules.Targets(found, patterns, slices.Concat(excluded, t.others), s.Cwd)
	if err != nil {
		return gotest.Query{}, fault.Usage("%s: %w", origin, err)
	}
	foreign := slices.ContainsFunc(targets, func(t *modules.Target) bool { return len(t.Foreign) > 0 })
	query := gotest.Query{
		Targets: targets, GoEnv: s.goEnv,
		Wanted: func(dir, importPath string) bool {
			return (foreign || patterns.Match(dir, importPath)) && !t.others.Match(dir, importPath) &&
				(len(t.within) == 0 || t.within.Match(dir, importPath)) &&
				(!excluded.Match(dir, importPath) || typed.Name(dir, importPath))
		},
	}
	if len(t.tags) > 0 && len(t.within) == 0 {
		query.Untagged = new(strings.Join(slices.DeleteFunc(given.Tags(), func(tag string) bool { return slices.Contains(t.tags, tag) }), ","))
	}
	narrowed := s.Listing || s.Failed || s.Changed != "" || s.Config.Shard != "" || len(excluded)+len(t.others) > 0
	// Compiling while planning would make every module wait for the slowest.
	query.Compile = !narrowed && query.Untagged == nil && len(targets) == 1
	return query, nil
}

func (p *goPlan) fill(packages []*gotest.Package) {
	s, t, engine := p.session, p.tier, p.engine
	flags, split := engine.Flags, modules.ParsePatterns(s.Config.Root, t.Split)
	// Benchmarks and profiles belong to one process, and want the machine to themselves.
	single := flags.On("bench") || flags.Profile() != ""
	for _, pkg := range packages {
		p.packages[pkg.Suite], p.Incomplete = pkg, p.Incomplete || !pkg.Loaded()
		p.Jobs = append(p.Jobs, &runner.Job{
			Suite: pkg.Suite, Tests: pkg.Tests, Unreadable: pkg.Unreadable, Ready: pkg.Ready(),
			Whole: single, Split: split.Match(pkg.Dir, pkg.ImportPath),
			Run: func(ctx context.Context, a runner.Attempt) *result.Suite { return engine.Run(ctx, pkg, a) },
		})
	}
	if len(packages) == 0 && len(s.Args)+len(flags.Packages) == 0 && len(t.tags) > 0 {
		p.Absent = "the tag " + strings.Join(t.tags, " or ") + " changes no package's tests"
	}
	p.Workers, p.Serial, p.FailFast = flags.Int("p", 0), single, flags.On("failfast")
	if t.serial {
		p.Workers = cmp.Or(p.Workers, 1)
	}
	p.Variant, p.Narrowed, p.Filtered = variantOf(flags), flags.NarrowsSubtests(), flags.On("run") || flags.On("skip") || flags.Repeats() == 0
	impact := sync.OnceValue(func() *gotest.Impact { return engine.Impact(packages) })
	p.Affected = func(job *runner.Job, changed []string) string { return impact().On(p.packages[job.Suite], changed) }
	p.SetUp = p.prepare
	p.TearDown = func(context.Context, *result.Tier) error { return engine.Close() }
}

// prepare builds the longest packages first, since they are the first to run.
func (p *goPlan) prepare(ctx context.Context, jobs []*runner.Job) error {
	jobs = slices.Clone(jobs)
	if !p.InOrder {
		slices.SortStableFunc(jobs, func(a, b *runner.Job) int { return cmp.Compare(b.Estimate, a.Estimate) })
	}
	var selected []gotest.Selection
	position := map[string]int{}
	for _, job := range jobs {
		if _, seen := position[job.Suite]; !seen {
			position[job.Suite] = len(selected)
			selected = append(selected, gotest.Selection{Package: p.packages[job.Suite], Split: job.Split || p.session.Config.Split})
		}
		tests := &selected[position[job.Suite]].Tests
		*tests = append(*tests, job.Tests...)
	}
	if err := p.engine.Prepare(ctx, selected); err != nil {
		return err
	}
	for _, job := range jobs {
		if s := selected[position[job.Suite]]; s.Split && s.Cached() {
			job.Whole = true
		}
	}
	return nil
}

// rerunCommand selects by top-level name, since a subtest's can differ between runs.
func (p *goPlan) rerunCommand(pkg *gotest.Package, test string) string {
	s, flags := p.session, p.engine.Flags
	pattern := pkg.ImportPath
	if dir, err := filepath.Rel(s.Cwd, pkg.Dir); err == nil && repo.Contains(s.Config.Root, pkg.Dir) {
		if pattern = filepath.ToSlash(dir); pattern != "." && !strings.HasPrefix(pattern, "..") {
			pattern = "./" + pattern
		}
	}
	if !pkg.Loaded() {
		pattern += "/..."
	}
	args := flags.Typed("run", "bench", "coverprofile", "json")
	if strings.HasPrefix(test, "Benchmark") {
		args = append(args, "-run", "^$", "-bench", "^"+test+"$")
	} else if test != "" {
		args = append(args, "-run", flags.RunPattern([]string{test}))
	}
	if len(flags.Custom) > 0 {
		args = append(append(args, "-args"), flags.Custom...)
	}
	return withGoFlags(append(s.command(p.tier.name), pattern), args)
}

// resumeCommand returns this run's command line, with more of plextest's flags.
func (p *goPlan) resumeCommand(extra ...string) string {
	s := p.session
	return withGoFlags(slices.Concat(s.command(p.tier.name), s.Args, extra), s.GoFlags)
}

func withGoFlags(command, flags []string) string {
	if len(flags) > 0 {
		command = append(append(command, "--"), flags...)
	}
	return shell.Join(command...)
}

// addEnv gives the tests more variables. It must come before any job runs.
func (p *goPlan) addEnv(pairs ...string) { p.engine.TestEnv = append(p.engine.TestEnv, pairs...) }
