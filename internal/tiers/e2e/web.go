package e2e

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

// webSuite is one Playwright config.
type webSuite struct {
	req      tiers.Request
	name     string
	runner   playwright.Runner
	failFast bool
	// planned has no specs if Playwright is missing, failed or found none. The suite
	// is then one job with no tests, whose run gives Playwright's own verdict.
	planned playwright.Listing
	listErr error
	// current is the listing after the set-up, which can generate specs. It is nil until
	// the first attempt, since only that has the variables of the services.
	current *playwright.Listing
}

func listWebSuite(ctx context.Context, req tiers.Request, dir string, failFast bool) *webSuite {
	c := req.Config
	w := &webSuite{req: req, name: dir, failFast: (failFast || c.FailFast) && !c.HasQuarantine()}
	w.runner = playwright.Runner{Root: c.Root, Dir: c.Abs(dir), Flags: c.E2E.Playwright.Flags, Timeout: c.E2E.Timeout}
	program, err := playwright.Program(w.runner.Dir)
	if err != nil {
		return w // The tier's needs report a missing Playwright, if the suite is selected.
	}
	w.runner.Program = program
	env, err := noCluster{req}.Start(ctx, nil)
	if err == nil {
		w.planned, err = w.list(ctx, env)
	}
	w.listErr = err
	return w
}

// process returns Playwright with the tier's variables, and more.
func (w *webSuite) process(env environ.Env) playwright.Runner {
	process := w.runner
	process.Env = w.req.EnvWith(w.req.Config.E2E.Env).With(env...)
	return process
}

func (w *webSuite) list(ctx context.Context, env environ.Env) (playwright.Listing, error) {
	scratch, err := w.req.Cache.Scratch()
	if err != nil {
		return playwright.Listing{}, err
	}
	return w.process(env).List(ctx, scratch)
}

func (w *webSuite) listed() bool { return len(w.planned.Specs) > 0 }

func (w *webSuite) tests() []tiers.Test {
	if !w.listed() {
		return []tiers.Test{{Suite: w.name}}
	}
	var tests []tiers.Test
	for _, spec := range w.planned.Specs {
		file := repo.Rel(w.runner.Root, spec.File)
		tests = append(tests, tiers.Test{Suite: w.name, Name: spec.Name, File: file, Line: spec.Line})
	}
	return tests
}

// job runs alone and in one process: Playwright has workers of its own, and two of
// its processes would compete for the web server's port.
func (w *webSuite) job(names []string) *runner.Job {
	source := &runner.Source{Name: w.name, Paths: []string{w.runner.Dir}, Program: "node"}
	source.Settings = append([]string{w.runner.Timeout.String()}, w.runner.Flags...)
	job := &runner.Job{Suite: w.name, Source: source, Whole: true, Exclusive: true, RetriesItself: true, Run: w.run}
	if w.listed() {
		job.Tests = names
		job.Groups = w.planned.ShardGroups(names)
	} else if w.listErr != nil && !errors.Is(w.listErr, playwright.ErrNoTests) {
		job.Unreadable = w.listErr.Error()
	}
	if c := w.req.Config; c.E2E.Build != "" || c.E2E.Used() {
		allChosen := len(names) >= len(w.planned.Specs)
		job.Expand = func(ctx context.Context, a runner.Attempt) ([]runner.Case, error) {
			return w.expand(ctx, a, allChosen)
		}
	}
	return job
}

// expand lists the specs after the set-up. New ones count only if the command line left none out.
func (w *webSuite) expand(ctx context.Context, a runner.Attempt, withNew bool) (cases []runner.Case, err error) {
	if w.current == nil {
		listing, err := w.list(ctx, a.Env)
		debuglog.Dropped(err, "list the specs after the set-up")
		w.current = &listing
	}
	if len(w.current.Specs) == 0 {
		// The run then has no filter, and fails in the same way.
		return nil, playwright.ErrNoTests
	}
	planned := w.planned.Names()
	for _, name := range w.current.Names() {
		if withNew || slices.Contains(planned, name) {
			cases = append(cases, runner.Case{Name: name})
		}
	}
	return cases, nil
}

func (w *webSuite) run(ctx context.Context, a runner.Attempt) runner.Outcome {
	req := w.req
	scratch, err := req.Cache.Scratch()
	if err != nil {
		return runner.Broken("playwright", err)
	}
	log := req.Cache.StartLog("playwright-" + w.name)
	defer log.Close()
	request := playwright.Request{
		Listing:  *cmp.Or(w.current, &w.planned),
		Names:    a.Tests,
		FailFast: w.failFast,
		Scratch:  scratch,
		Log:      io.MultiWriter(log, tiers.Printer{Emit: a.Emit, Suite: w.name}),
	}
	if !req.Options.Stress.On() {
		request.Retries = req.Config.Retries
	}
	suite := w.process(a.Env).Run(ctx, request)
	for _, row := range suite.Tests {
		if row.Verdict != result.Pass {
			row.Log = log.Name()
			row.Rerun = req.Rerun(tierName, w.name+":"+row.Name)
		}
		if row.Verdict != result.NotRun {
			tiers.Announce(a.Emit, w.name, row)
		}
	}
	for i := range suite.Problems {
		suite.Problems[i].Log = log.Name()
		suite.Problems[i].Rerun = req.Rerun(tierName, w.name)
	}
	return runner.Outcome{Suite: suite}
}
