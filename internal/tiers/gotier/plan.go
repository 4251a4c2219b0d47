// Package gotier plans a tier of Go tests.
package gotier

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

// Spec is what sets one tier of Go tests apart.
type Spec struct {
	config.GoTier
	Name string
	// Defaults are the packages when the command line names none.
	Defaults modules.Patterns
	// Within bounds the tier, and Others are another tier's packages.
	Within, Others modules.Patterns
	Tags           []string
	Serial         bool
	CacheResults   bool
}

// Plan is the plan of a tier of Go tests: one job a package.
type Plan struct {
	*tiers.Plan
	session  *tiers.Session
	tier     Spec
	engine   *gotest.Engine
	packages map[string]*gotest.Package
	query    gotest.Query
	// commandsAtLoad is the session's CommandsRun when the packages were loaded.
	commandsAtLoad int64
	// run is the run in progress, from SetUp to TearDown.
	run      *gotest.Run
	selected []gotest.Selection
}

// Load finds a tier's packages and their tests.
func Load(ctx context.Context, s *tiers.Session, t Spec) (*Plan, error) {
	c := s.Config
	plan := &Plan{Plan: &tiers.Plan{}, session: s, tier: t, packages: map[string]*gotest.Package{}}
	gotest.Preload(s.Cache)
	var found []*modules.Module
	var searching errgroup.Group
	searching.Go(func() (err error) {
		found, err = modules.Find(c.Root, os.Getenv("GOWORK"))
		return err
	})
	tools, err := readToolchain(ctx, s)
	if err := searching.Wait(); err != nil {
		return nil, fault.Environment("cannot search the repository: %w", err)
	}
	if len(found) == 0 {
		plan.Absent = "there is no go.mod in " + c.Root
		return plan, nil
	}
	if err != nil {
		return nil, err
	}
	given, err := readFlags(s, tools.GoEnv, t.Flags)
	if err != nil {
		return nil, err
	}
	flags := adjustFlags(s, given, t)
	if profile := gotest.CoverProfilePath(flags, s.Cwd); profile != "" {
		s.Outputs = append(s.Outputs, profile)
	}
	plan.engine = &gotest.Engine{
		Root: c.Root, Cwd: s.Cwd, Env: s.Env, TestEnv: tiers.EnvPairs(t.Env), Self: s.Self, Flags: flags,
		Cache: s.Cache, Emit: s.Emit, IsOutput: s.IsOutput,
		TestTimeout: t.Timeout, CacheResults: t.CacheResults && !s.Stress.On() && !s.Failed && !s.Afresh, Rerun: plan.rerunCommand,
		ByPackage:        c.Cache.Reach == config.ReachPackages,
		IgnoredVariables: c.Cache.IgnoreEnv, Why: s.Why && s.Changed == "",
	}
	if plan.query, err = plan.newQuery(found, given); err != nil {
		return nil, err
	}
	if tools.inWorkingFolder {
		plan.query.GoEnv = tools.GoEnv
	}
	plan.commandsAtLoad = s.CommandsRun.Load()
	packages, err := plan.engine.Load(ctx, plan.query)
	if err != nil {
		return nil, err
	}
	plan.fill(packages)
	return plan, nil
}

func (p *Plan) newQuery(found []*modules.Module, given *goflags.Flags) (gotest.Query, error) {
	s, t := p.session, p.tier
	typed := modules.ParsePatterns(s.Cwd, slices.Concat(s.Args, given.Packages))
	patterns, origin := typed, "packages"
	if len(typed) == 0 {
		patterns, origin = t.Defaults, s.Config.Origin(t.Name+".packages").String()
	}
	if len(patterns) == 0 {
		patterns = modules.ParsePatterns(s.Config.Root, []string{"./..."})
	}
	excluded := modules.ParseTrees(s.Config.Root, t.Exclude)
	targets, err := modules.Targets(found, patterns, slices.Concat(excluded, t.Others), s.Cwd)
	if err != nil {
		return gotest.Query{}, fault.Usage("%s: %w", origin, err)
	}
	foreign := slices.ContainsFunc(targets, func(t *modules.Target) bool { return len(t.Foreign) > 0 })
	query := gotest.Query{
		Targets: targets,
		Wanted: func(dir, importPath string) bool {
			return (foreign || patterns.Match(dir, importPath)) && !t.Others.Match(dir, importPath) &&
				(len(t.Within) == 0 || t.Within.Match(dir, importPath)) &&
				(!excluded.Match(dir, importPath) || typed.Name(dir, importPath))
		},
	}
	if len(t.Tags) > 0 && len(t.Within) == 0 {
		query.Untagged = new(strings.Join(slices.DeleteFunc(given.Tags(), func(tag string) bool { return slices.Contains(t.Tags, tag) }), ","))
	}
	return query, nil
}

func (p *Plan) fill(packages []*gotest.Package) {
	s, t, engine := p.session, p.tier, p.engine
	flags, split := engine.Flags, modules.ParsePatterns(s.Config.Root, t.Split)
	// Benchmarks and profiles belong to one process, and want the machine to themselves.
	single := flags.On("bench") || flags.Profile() != ""
	for _, pkg := range packages {
		p.packages[pkg.Suite], p.DiscoveryFailed = pkg, p.DiscoveryFailed || !pkg.Loaded()
		// A list would show a wildcard for every package without tests.
		p.DynamicTests = p.DynamicTests || pkg.RunsInTestMain() && !s.Listing
		p.Jobs = append(p.Jobs, &runner.Job{
			Suite: pkg.Suite, Tests: pkg.Tests, Wrapper: pkg.Wrapper(), Unreadable: pkg.Unreadable,
			Whole: single, Split: split.Match(pkg.Dir, pkg.ImportPath),
			Run: func(ctx context.Context, a runner.Attempt) *result.Suite { return p.run.Test(ctx, pkg.Suite, a) },
		})
	}
	if len(packages) == 0 && len(s.Args)+len(flags.Packages) == 0 && len(t.Tags) > 0 {
		p.Absent = "the tag " + strings.Join(t.Tags, " or ") + " changes no package's tests"
	}
	p.Workers, p.Serial, p.FailFast = flags.Int("p", 0), single, flags.On("failfast")
	if t.Serial {
		p.Workers = cmp.Or(p.Workers, 1)
	}
	p.Variant, p.FiltersSubtests, p.FiltersTests = variantOf(flags), flags.FiltersSubtests(), flags.On("run") || flags.On("skip") || flags.Repeats() == 0
	p.CachesResults = engine.CacheResults && flags.Cacheable()
	p.planSpecs()
	p.Affected = func(ctx context.Context, changes *repo.Set) (func(*runner.Job) string, error) {
		why, err := engine.Affected(ctx, packages, changes)
		return func(job *runner.Job) string { return why[job.Suite] }, err
	}
	p.SetUp = p.prepare
	p.TearDown = func(_ context.Context, outcome *result.Tier) error {
		p.excuseEmptyShard(outcome)
		return p.run.Close()
	}
}

// excuseEmptyShard keeps a shard from being NO TESTS when its tests turn out to hold
// nothing to run, since the other shards may have it all.
func (p *Plan) excuseEmptyShard(outcome *result.Tier) {
	if outcome.Shard == nil || outcome.Shard.Count == 1 || outcome.Status != result.StatusNoTests {
		return
	}
	for _, s := range p.selected {
		suite := &result.Suite{Name: s.Suite}
		for _, name := range s.Selected {
			suite.Tests = append(suite.Tests, &result.Test{Name: name, Verdict: result.Skip, Reason: "this shard has none of its subtests or specs to run"})
		}
		if len(suite.Tests) > 0 {
			outcome.Suites = append(outcome.Suites, suite)
		}
	}
}

// reload reads the source again if tests or commands have run, and so may have
// changed it, since it was loaded. A package that is gone fails to build.
func (p *Plan) reload(ctx context.Context) error {
	if p.run == nil && p.commandsAtLoad == p.session.CommandsRun.Load() {
		return nil
	}
	packages, err := p.engine.Load(ctx, p.query)
	fresh := map[string]*gotest.Package{}
	for _, pkg := range packages {
		fresh[pkg.Suite] = pkg
	}
	for suite, earlier := range p.packages {
		p.packages[suite] = cmp.Or(fresh[suite], earlier.Gone())
	}
	return err
}

// prepare builds the packages in the order that they will run.
func (p *Plan) prepare(ctx context.Context, jobs []*runner.Job) error {
	// The profile is shared, so that -coverprofile covers every tier of Go tests.
	coverage, _ := tiers.Shared(p.session, tiers.CoverageKey, func() (*gotest.CoverProfile, error) { return &gotest.CoverProfile{}, nil })
	err := p.reload(ctx)
	if p.run = p.engine.NewRun(coverage); err != nil {
		return err
	}
	p.run.Timeline, p.run.InOrder = p.session.Config.WantsTimeline(), p.InOrder
	if p.run.Shared, err = p.sharedStore(); err != nil {
		return err
	}
	for _, job := range jobs {
		// Under --watch, a person is waiting for the package that they saved.
		job.Awaited = p.session.Edits != nil && len(job.Tests) > 0 && p.run.JustEdited(p.packages[job.Suite])
	}
	jobs = slices.Clone(jobs)
	if !p.InOrder {
		slices.SortStableFunc(jobs, runner.ByUrgency)
	}
	var selected []gotest.Selection
	position, wrappers, shards := map[string]int{}, map[string]string{}, map[string]string{}
	for _, job := range jobs {
		if _, seen := position[job.Suite]; !seen {
			position[job.Suite] = len(selected)
			selected = append(selected, gotest.Selection{
				Package: p.packages[job.Suite], Split: job.Split || p.session.Config.Split, FailedLastTime: job.FailedLastTime,
			})
		}
		if len(job.Shares) > 0 {
			shards[job.Suite] = fmt.Sprint(job.Shares)
		}
		if job.Wrapper != "" {
			wrappers[job.Suite] = job.Wrapper
		}
		s := &selected[position[job.Suite]]
		s.Selected, s.Estimate = append(s.Selected, job.Tests...), max(s.Estimate, job.Estimate)
	}
	for i, s := range selected {
		selected[i].Package = s.ForRun(wrappers[s.Suite], shards[s.Suite])
	}
	p.selected = selected
	if err := p.run.Prepare(ctx, selected); err != nil {
		return err
	}
	for _, job := range jobs {
		s := selected[position[job.Suite]]
		job.Ready, job.Whole = p.run.Ready(job.Suite), job.Whole || s.Split && p.run.Cached(job.Suite)
	}
	return nil
}

// sharedStore is nil where no other machine's pass could serve, as after a save under --watch.
func (p *Plan) sharedStore() (*shared.Store, error) {
	s := p.session
	if s.Config.Cache.Shared == "" || !p.CachesResults || s.Edits != nil {
		return nil, nil
	}
	return shared.Open(s.Config.SharedCache(), s.Config.Cache.SharedWrite, s.Emit.Warn)
}

// rerunCommand selects by top-level name, since a subtest's can differ between runs.
func (p *Plan) rerunCommand(pkg *gotest.Package, test string, focus ...string) string {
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
	custom := flags.Custom
	if len(focus) > 0 {
		custom, _ = ginkgo.Cut(custom, "focus")
		custom = slices.Concat(focus, custom)
	}
	if len(custom) > 0 {
		args = append(append(args, "-args"), custom...)
	}
	return p.command([]string{pattern}, args)
}

// ResumeCommand returns this run's command line, with more of plextest's flags.
func (p *Plan) ResumeCommand(extra ...string) string {
	return p.command(slices.Concat(p.session.Args, extra), p.session.GoFlags)
}

func (p *Plan) command(args, goFlags []string) string {
	if len(goFlags) > 0 {
		args = append(append(args, "--"), goFlags...)
	}
	return p.session.Command(p.tier.Name, args...)
}
