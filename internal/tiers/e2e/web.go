package e2e

import (
	"context"
	"errors"
	"io"
	"slices"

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
	// current is the listing after the set-up, whose commands can generate specs.
	current playwright.Listing
}

func (r *run) listWebSuite(ctx context.Context, folder string) *webSuite {
	c := r.Config
	w := &webSuite{tier: r, name: folder, commandsAtListing: r.CommandsRun.Load()}
	w.runner = playwright.Runner{Root: c.Root, Dir: c.Abs(folder), Flags: c.E2E.Playwright.Flags, Timeout: c.E2E.Timeout}
	var err error
	// The tier's needs report a missing Playwright, if the suite is selected.
	if w.runner.Program, err = playwright.Program(w.runner.Dir); err == nil {
		w.planned, w.listErr = w.list(ctx)
	}
	return w
}

func (w *webSuite) list(ctx context.Context) (playwright.Listing, error) {
	scratch, err := w.tier.Cache.Scratch()
	if err != nil {
		return playwright.Listing{}, err
	}
	process := w.runner
	if process.Env = w.tier.env; process.Env == nil {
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
func (w *webSuite) prepare(ctx context.Context, selected []*runner.Job) {
	jobs := slices.DeleteFunc(slices.Clone(selected), func(job *runner.Job) bool { return job.Suite != w.name || !w.tier.isWeb(job) })
	if len(jobs) == 0 {
		return
	}
	var names []string
	for _, job := range jobs {
		names = append(names, job.Tests...)
		job.Tests, job.Run = nil, func(context.Context, runner.Attempt) *result.Suite { return &result.Suite{} }
	}
	w.current = w.planned
	if w.commandsAtListing != w.tier.CommandsRun.Load() {
		// If this fails, the run has no filter and fails in the same way.
		w.current, _ = w.list(ctx)
		// Specs that no plan has seen go to the shard that has the first one.
		if w.chosenWhole && (!w.listed() || slices.Contains(names, w.planned.Specs[0].Name)) {
			names = append(names, w.current.Since(w.planned)...)
		}
	}
	for _, spec := range w.current.Select(names) {
		jobs[0].Tests = append(jobs[0].Tests, spec.Name)
	}
	if len(jobs[0].Tests) > 0 || len(w.current.Specs) == 0 {
		jobs[0].Run = w.run
	}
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
		Listing: w.current, Names: a.Tests, FailFast: r.Config.FailFast || r.settings.FailFast,
		Scratch: scratch, Log: io.MultiWriter(log, tiers.Printer{Emit: a.Emit, Suite: w.name}),
	}
	if !r.Stress.On() {
		request.Retries = r.Config.Retries
	}
	process := w.runner
	process.Env = slices.Concat(r.env, a.Env)
	suite := process.Run(ctx, request)
	for _, row := range suite.Tests {
		if row.Verdict != result.Pass {
			row.Log, row.Rerun = log.Name(), r.Command(tierName, w.name+":"+row.Name)
		}
		if row.Verdict != result.NotRun {
			a.Emit(result.Event{Kind: result.TestStarted, Suite: w.name, Test: row.Name})
			a.Emit(result.Event{Kind: result.TestFinished, Suite: w.name, Test: row.Name, Row: row})
		}
	}
	for i := range suite.Problems {
		suite.Problems[i].Log, suite.Problems[i].Rerun = log.Name(), r.Command(tierName, w.name)
	}
	return suite
}
