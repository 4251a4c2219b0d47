package e2e

import (
	"context"
	"io"
	"slices"
	"strings"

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
	// listed says that specs are known. Only Playwright can tell them, so without
	// it the suite is one job with no tests; unreadable says if it tried and failed.
	listed     bool
	unreadable string
	specs      []playwright.Spec
}

func (r *run) listWebSuite(ctx context.Context, folder string) *webSuite {
	c := r.Config
	w := &webSuite{tier: r, name: folder}
	w.runner = playwright.Runner{Root: c.Root, Dir: c.Abs(folder), Flags: c.E2E.Playwright.Flags, Timeout: c.E2E.Timeout}
	var err error
	if w.runner.Program, err = playwright.Program(w.runner.Dir); err != nil {
		return w // The tier's needs report it, if the suite is selected.
	}
	err = w.list(ctx)
	if w.listed = err == nil; !w.listed {
		w.unreadable = err.Error()
	}
	return w
}

func (w *webSuite) list(ctx context.Context) error {
	scratch, err := w.tier.Cache.Scratch()
	if err != nil {
		return err
	}
	kubeconfig, err := cluster.Isolated(scratch)
	if err != nil {
		return err
	}
	w.runner.Env = w.tier.environment(kubeconfig, scratch)
	w.specs, err = w.runner.List(ctx, scratch)
	return err
}

func (w *webSuite) tests() []tiers.Test {
	if !w.listed {
		return []tiers.Test{{Suite: w.name}}
	}
	var tests []tiers.Test
	for _, spec := range w.specs {
		tests = append(tests, tiers.Test{Suite: w.name, Name: spec.Name, File: repo.Rel(w.runner.Root, spec.File), Line: spec.Line})
	}
	return tests
}

// job runs alone: Playwright has workers of its own, and two of its processes
// would fight over the web server's port.
func (w *webSuite) job(names []string) *runner.Job {
	job := &runner.Job{Suite: w.name, Unreadable: w.unreadable, Exclusive: true, Run: w.run}
	if w.listed {
		job.Tests = names
	}
	return job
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
		FailFast: (r.Config.FailFast || r.settings.FailFast) && r.Config.Retries == 0,
		Scratch:  scratch, Log: io.MultiWriter(log, tiers.Printer{Emit: a.Emit, Suite: w.name}),
	}
	if len(a.Tests) < len(w.specs) {
		request.Only = slices.DeleteFunc(slices.Clone(w.specs), func(spec playwright.Spec) bool { return !slices.Contains(a.Tests, spec.Name) })
	}
	// Playwright empties its output folder first, which holds the failure's traces.
	if a.Retry > 0 {
		request.Output = strings.TrimSuffix(log.Name(), ".log")
	}
	process := w.runner
	process.Env = r.env
	suite := process.Run(ctx, request)
	if a.Retry > 0 {
		suite.Tests = slices.DeleteFunc(suite.Tests, func(row *result.Test) bool { return !slices.Contains(a.Tests, row.Name) })
	}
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
