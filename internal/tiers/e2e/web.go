package e2e

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

// webSuite is one Playwright config.
type webSuite struct {
	tier   *run
	name   string
	runner playwright.Runner
	// planned has no specs if Playwright is missing, failed or found none. The suite
	// is then one job with no tests, whose run gives Playwright's own verdict.
	planned playwright.Listing
	listErr error
	// commandsAtListing is the session's CommandsRun when the specs were listed.
	commandsAtListing int64
	// chosenWhole says that the command line left no spec out.
	chosenWhole bool
	// takesNew says that this run has the specs that no plan has seen.
	takesNew bool
	// current is the listing after the set-up, which can generate specs. It is nil until the first attempt.
	current *playwright.Listing
}

func (r *run) listWebSuite(ctx context.Context, folder string) *webSuite {
	c := r.Config
	w := &webSuite{tier: r, name: folder, commandsAtListing: r.CommandsRun.Load()}
	w.runner = playwright.Runner{Root: c.Root, Dir: c.Abs(folder), Flags: c.E2E.Playwright.Flags, Timeout: c.E2E.Timeout}
	var err error
	// The tier's needs report a missing Playwright, if the suite is selected.
	if w.runner.Program, err = playwright.Program(w.runner.Dir); err == nil {
		w.planned, w.listErr = w.list(ctx, nil)
	}
	return w
}

// list uses an environment with no cluster if env is nil.
func (w *webSuite) list(ctx context.Context, env environ.Env) (playwright.Listing, error) {
	scratch, err := w.tier.Cache.Scratch()
	if err != nil {
		return playwright.Listing{}, err
	}
	process := w.runner
	if process.Env = env; env == nil {
		kubeconfig, err := cluster.Isolated(scratch)
		if err != nil {
			return playwright.Listing{}, err
		}
		process.Env = w.tier.environment(kubeconfig, scratch)
	}
	return process.List(ctx, scratch)
}

func (w *webSuite) listed() bool { return len(w.planned.Specs) > 0 }

func (w *webSuite) tests() []tiers.Test {
	if !w.listed() {
		return []tiers.Test{{Suite: w.name}}
	}
	var tests []tiers.Test
	for _, spec := range w.planned.Specs {
		tests = append(tests, tiers.Test{Suite: w.name, Name: spec.Name, File: repo.Rel(w.runner.Root, spec.File), Line: spec.Line})
	}
	return tests
}

// jobs run alone: Playwright has workers of its own, and two of its processes
// would fight over the web server's port. For shards there is a job a group.
func (w *webSuite) jobs(names []string) []*runner.Job {
	w.chosenWhole = len(names) >= len(w.planned.Specs)
	whole := &runner.Job{Suite: w.name, Whole: true, Exclusive: true, Run: w.run}
	if !w.listed() {
		if w.listErr != nil && !errors.Is(w.listErr, playwright.ErrNoTests) {
			whole.Unreadable = w.listErr.Error()
		}
		return []*runner.Job{whole}
	}
	if w.tier.Config.Shard == "" {
		return []*runner.Job{whole.With(names)}
	}
	var jobs []*runner.Job
	for _, group := range w.planned.ShardGroups(names) {
		jobs = append(jobs, whole.With(group))
	}
	return jobs
}

// prepare gives all of the suite's selected specs to one job, so that the web
// server and the set-up projects start once.
func (w *webSuite) prepare(selected []*runner.Job) {
	jobs := slices.DeleteFunc(slices.Clone(selected), func(job *runner.Job) bool { return job.Suite != w.name || !w.tier.isWeb(job) })
	if len(jobs) == 0 {
		return
	}
	var names []string
	for _, job := range jobs {
		names = append(names, job.Tests...)
		job.Tests, job.Run = nil, func(context.Context, runner.Attempt) *result.Suite { return &result.Suite{} }
	}
	jobs[0].Tests, jobs[0].Run = names, w.run
	// New specs go to the shard that has the first planned one.
	w.current, w.takesNew = nil, w.chosenWhole && (!w.listed() || slices.Contains(names, w.planned.Specs[0].Name))
}

// listAgain waits for an attempt, since only that has the variables that the services hand on.
func (w *webSuite) listAgain(ctx context.Context, env environ.Env) playwright.Listing {
	if w.commandsAtListing == w.tier.CommandsRun.Load() && !w.tier.Config.E2E.Compose.Used() {
		return w.planned
	}
	// If this fails, the run has no filter and fails in the same way.
	listing, _ := w.list(ctx, env)
	return listing
}

// runCurrent runs those of the planned specs that the set-up has left, with any that it has added.
func (w *webSuite) runCurrent(ctx context.Context, a runner.Attempt, request playwright.Request) *result.Suite {
	process := w.runner
	process.Env = slices.Concat(w.tier.env, a.Env)
	if w.current == nil {
		w.current = new(w.listAgain(ctx, process.Env))
	}
	request.Listing, request.Names = *w.current, a.Tests
	if len(w.current.Specs) == 0 {
		return process.Run(ctx, request)
	}
	if w.takesNew {
		request.Names = slices.Concat(a.Tests, w.current.Since(w.planned))
	}
	suite := &result.Suite{}
	if len(w.current.Select(request.Names)) > 0 {
		suite = process.Run(ctx, request)
	}
	for _, name := range w.planned.Since(*w.current) {
		if slices.Contains(a.Tests, name) {
			suite.Tests = append(suite.Tests, &result.Test{Name: name, Verdict: result.Skip, Reason: "Playwright no longer lists it after the set-up"})
		}
	}
	return suite
}

func (w *webSuite) run(ctx context.Context, a runner.Attempt) *result.Suite {
	r := w.tier
	scratch, err := r.Cache.Scratch()
	if err != nil {
		return tiers.SuiteOfProblem("playwright", err)
	}
	log, err := r.Cache.NewLog("playwright-" + w.name)
	if err != nil {
		return tiers.SuiteOfProblem("log", err)
	}
	defer log.Close()
	request := playwright.Request{
		FailFast: r.Config.FailFast || r.settings.FailFast,
		Scratch:  scratch, Log: io.MultiWriter(log, tiers.Printer{Emit: a.Emit, Suite: w.name}),
	}
	if !r.Stress.On() {
		request.Retries = r.Config.Retries
	}
	suite := w.runCurrent(ctx, a, request)
	for _, row := range suite.Tests {
		if row.Verdict != result.Pass {
			row.Log, row.RerunText = log.Name(), r.Command(tierName, w.name+":"+row.Name)
		}
		if row.Verdict != result.NotRun {
			a.Emit(result.Event{Kind: result.TestStarted, Suite: w.name, Test: row.Name})
			a.Emit(result.Event{Kind: result.TestFinished, Suite: w.name, Test: row.Name, Row: row})
		}
	}
	for i := range suite.Problems {
		suite.Problems[i].Log, suite.Problems[i].RerunText = log.Name(), r.Command(tierName, w.name)
	}
	return suite
}
