// Package gotier plans a tier of Go tests.
package gotier

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

// Spec is what sets one tier of Go tests apart.
type Spec struct {
	Name     string
	Settings config.GoTier
	// Defaults are the packages when the command line names none.
	Defaults modules.Patterns
	// Within bounds the tier, and Others are another tier's packages.
	Within, Others modules.Patterns
	Tags           []string
	// Serial runs one test at a time, unless the flags say otherwise.
	Serial bool
	// CacheResults says that the passes depend on no resource, and are cached without cache_results.
	CacheResults bool
	// Offline cuts the tests off from the network, where the system can.
	Offline bool
	// Generated says that a resource may write source before the build starts.
	Generated bool
	// Fuzzing builds the binaries as go test -fuzz does.
	Fuzzing bool
}

// Tests are a tier's Go packages.
type Tests struct {
	// Plan has a job for each package. As it is, it suits a tier that needs only its services.
	Plan *tiers.Plan

	req      tiers.Request
	spec     Spec
	flags    *goflags.Flags
	tester   *gotest.Tester
	query    gotest.Query
	packages map[string]*gotest.Package
	// executor is nil until the look-ups have started.
	executor *gotest.Executor
	closed   bool
	// terms are nil unless the passes have been looked up before the resources started.
	terms *tiers.Terms
}

// Load finds a tier's packages and their tests.
func Load(ctx context.Context, req tiers.Request, spec Spec) (*Tests, error) {
	req = req.WithBuildEnv(spec.Settings.BuildEnv)
	for _, warning := range req.Config.MisplacedGoVariables(spec.Name) {
		req.Emit.Warn("%s", warning)
	}
	t := &Tests{Plan: &tiers.Plan{}, req: req, spec: spec, packages: map[string]*gotest.Package{}}
	gotest.Preload(req.Cache)
	var found []*modules.Module
	var searching errgroup.Group
	searching.Go(func() (err error) {
		found, err = req.Workspace.Modules()
		return err
	})
	tools, err := readToolchain(ctx, req.Workspace)
	if err := searching.Wait(); err != nil {
		return nil, fault.Environment("cannot search the repository: %w", err)
	}
	if len(found) == 0 {
		t.Plan.Absent = "there is no go.mod in " + req.Config.Root
		return t, nil
	}
	if err != nil {
		return nil, err
	}
	given, err := readFlags(req, tools.settings, spec.Settings.Flags)
	if err != nil {
		return nil, err
	}
	t.flags = adjustFlags(req, given, spec)
	if req.Meter != nil {
		t.flags = t.flags.With("cover", "true").WithDefault("coverpkg", req.Meter.Packages())
	}
	if spec.Fuzzing {
		t.flags = t.flags.With("fuzz", ".")
	}
	t.Plan.FailFast = given.On("failfast")
	t.tester = gotest.New(t.options(isolationFor(ctx, req, spec)))
	t.query, err = newQuery(req, spec, found, given)
	if err != nil {
		return nil, err
	}
	if tools.inWorkingDir {
		t.query.GoEnv = tools.settings
	}
	packages, err := t.tester.Load(ctx, t.query)
	if err != nil {
		return nil, err
	}
	t.fillPlan(packages)
	return t, nil
}

func (t *Tests) options(isolation *proc.Isolation) gotest.Options {
	req := t.req
	c := req.Config
	profile := gotest.CoverProfilePath(t.flags, req.Host.Cwd)
	// This also gives the passes of a run under --cover keys of their own.
	instrument := req.Meter.GOFLAGS(req.EnvWith(t.spec.Settings.Env).Get("GOFLAGS"))
	return gotest.Options{
		Root:             c.Root,
		Cwd:              req.Host.Cwd,
		Self:             req.Host.Self,
		Env:              req.Host.Env,
		BuildEnv:         environ.FromMap(t.spec.Settings.BuildEnv),
		TestEnv:          environ.FromMap(t.spec.Settings.Env).With(instrument...),
		Flags:            t.flags,
		Cache:            req.Cache,
		Coverage:         req.Coverage,
		Meter:            req.Meter,
		Emit:             req.Emit,
		IsOutput:         func(file string) bool { return file == profile || req.IsOutput(file) },
		Isolation:        isolation,
		TestTimeout:      t.spec.Settings.Timeout,
		CacheResults:     !req.Options.SkipsCache(),
		ByPackage:        c.Cache.Reach == config.ReachPackages,
		Why:              req.Options.Why && req.Options.Changed == "",
		IgnoredVariables: c.Cache.IgnoreEnv,
		DeclaredInputs:   c.Cache.Inputs,
		Rerun:            t.rerun,
	}
}

func newQuery(req tiers.Request, spec Spec, found []*modules.Module, given *goflags.Flags) (gotest.Query, error) {
	c := req.Config
	named := modules.ParsePatterns(req.Host.Cwd, slices.Concat(req.Options.Args, given.Packages))
	patterns := named
	origin := "packages"
	if len(named) == 0 {
		patterns = spec.Defaults
		origin = c.Origin(spec.Name + ".packages").String()
	}
	if len(patterns) == 0 {
		patterns = modules.ParsePatterns(c.Root, []string{"./..."})
	}
	excluded := modules.ParseTrees(c.Root, spec.Settings.Exclude)
	for _, module := range found {
		if c.Excludes(module.Dir) {
			excluded = append(excluded, modules.ParseTrees(c.Root, []string{module.Dir})...)
		}
	}
	targets, err := modules.Targets(found, patterns, slices.Concat(excluded, spec.Others), req.Host.Cwd)
	if err != nil {
		return gotest.Query{}, fault.Usage("%s: %w", origin, err)
	}
	foreign := slices.ContainsFunc(targets, func(t *modules.Target) bool { return len(t.Foreign) > 0 })
	query := gotest.Query{
		Targets: targets,
		Wanted: func(dir, importPath string) bool {
			asked := foreign || patterns.Match(dir, importPath)
			inBounds := len(spec.Within) == 0 || spec.Within.Match(dir, importPath)
			isExcluded := (excluded.Match(dir, importPath) || c.Excludes(dir)) && !named.Name(dir, importPath)
			return asked && inBounds && !isExcluded && !spec.Others.Match(dir, importPath)
		},
	}
	if len(spec.Tags) > 0 && len(spec.Within) == 0 {
		others := slices.DeleteFunc(given.Tags(), func(tag string) bool { return slices.Contains(spec.Tags, tag) })
		query.Untagged = new(strings.Join(others, ","))
	}
	return query, nil
}

func (t *Tests) fillPlan(packages []*gotest.Package) {
	plan := t.Plan
	flags := t.flags
	// Benchmarks and profiles belong to one process, and want the machine to themselves.
	plan.Serial = flags.On("bench") || flags.Profile() != ""
	split := modules.ParsePatterns(t.req.Config.Root, t.spec.Settings.Split)
	exclusive := modules.ParseTrees(t.req.Config.Root, t.req.Config.ServicesOf(t.spec.Name).Exclusive)
	for _, pkg := range packages {
		t.packages[pkg.Suite] = pkg
		job := t.newJob(pkg)
		job.Whole = plan.Serial
		job.Exclusive = exclusive.Match(pkg.Dir, pkg.ImportPath)
		job.Split = split.Match(pkg.Dir, pkg.ImportPath)
		plan.Jobs = append(plan.Jobs, job)
		for _, name := range pkg.FilteredOut() {
			plan.FilteredOut = append(plan.FilteredOut, result.TestID{Suite: pkg.Suite, Name: name})
		}
		plan.DiscoveryFailed = plan.DiscoveryFailed || !pkg.Loaded()
		// A list would show a wildcard for every package without tests.
		if pkg.RunsInTestMain() && !t.req.Options.Listing {
			plan.DynamicTests = true
		}
		if job.HasParent() && ginkgo.Filters(flags.Custom) {
			plan.FiltersSubtests = true
		}
	}
	if len(packages) == 0 && len(t.req.Options.Args)+len(flags.Packages) == 0 && len(t.spec.Tags) > 0 {
		plan.Absent = "the tag " + strings.Join(t.spec.Tags, " or ") + " changes no package's tests"
	}
	plan.Slots = flags.Int("p", 0)
	if t.spec.Serial {
		plan.Slots = cmp.Or(plan.Slots, 1)
	}
	plan.Variant = variantOf(flags)
	plan.FiltersSubtests = plan.FiltersSubtests || flags.FiltersSubtests()
	plan.FiltersTests = flags.On("run") || flags.On("skip") || flags.Repeats() == 0
	plan.CachesResults = t.spec.CacheResults && !t.req.Options.SkipsCache() && flags.Cacheable()
	if !t.spec.CacheResults {
		plan.Passes = passes{t}
	}
	plan.Affected = func(ctx context.Context, changes *repo.Changes) (tiers.Reasons, error) {
		why, err := t.tester.Affected(ctx, packages, changes)
		return func(job *runner.Job) string { return why[job.Suite] }, err
	}
	plan.Prefetch = t.prefetch
	plan.Resources = func(selected []*runner.Job, services tiers.Services) resource.Resource {
		return resource.Together(services.All(), t.Build(selected))
	}
}

// newJob returns a job whose functions reach the executor once there is one.
func (t *Tests) newJob(pkg *gotest.Package) *runner.Job {
	job := &runner.Job{
		Suite:      pkg.Suite,
		Tests:      pkg.Tests,
		Parent:     pkg.Parent(),
		Unreadable: pkg.Unreadable,
		Run:        t.attempt,
		Sequence:   t.sequenceOf(pkg),
		Code:       t.codeOf(pkg),
		Done:       t.done,
		Cached:     func() bool { return !pkg.HasTestFiles() || t.executor.Cached(pkg.Suite) },
	}
	if job.Parent != "" {
		job.Expand = func(ctx context.Context, a runner.Attempt) ([]runner.Case, error) {
			return t.executor.Expand(ctx, a)
		}
	}
	return job
}

// Dir returns the absolute directory of a suite, or "" if the suite is none of these packages.
func (t *Tests) Dir(suite string) string {
	if pkg := t.packages[suite]; pkg != nil {
		return pkg.Dir
	}
	return ""
}
