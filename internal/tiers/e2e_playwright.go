package tiers

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
)

// webSuite is one Playwright config.
type webSuite struct {
	tier   *e2eRun
	name   string
	runner playwright.Runner
	// missing says why Playwright cannot be run here.
	missing error
	// listed says that specs are known. Only Playwright can tell them, so without
	// it the suite is one job with no tests; unreadable says if it tried and failed.
	listed     bool
	unreadable string
	specs      []playwright.Spec
}

func (r *e2eRun) listWebSuite(ctx context.Context, folder string) *webSuite {
	c := r.Config
	w := &webSuite{tier: r, name: folder}
	w.runner = playwright.Runner{Root: c.Root, Dir: c.Abs(folder), Flags: c.E2E.Playwright.Flags, Timeout: c.E2E.Timeout}
	if w.runner.Program, w.missing = playwright.Program(w.runner.Dir); w.missing != nil {
		return w
	}
	err := w.list(ctx)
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

func (w *webSuite) nameables() []nameable {
	if !w.listed {
		return []nameable{{suite: w.name}}
	}
	var tests []nameable
	for _, spec := range w.specs {
		tests = append(tests, nameable{w.name, spec.Name, repo.Rel(w.runner.Root, spec.File), spec.Line})
	}
	return tests
}

// job runs alone: Playwright has workers of its own, and two of its processes
// would fight over the web server's port.
func (w *webSuite) job(names []string) *runner.Job {
	job := &runner.Job{Suite: w.name, Unreadable: w.unreadable, Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
		return w.tier.turns.take(ctx, a, turn{test: w.name, alone: true, afterChainsaw: true}, w.run)
	}}
	if w.listed {
		job.Tests = names
	}
	return job
}

func (w *webSuite) run(ctx context.Context, a runner.Attempt) *result.Suite {
	r := w.tier
	scratch, err := r.Cache.Scratch()
	if err != nil {
		return suiteOfProblem("playwright", err)
	}
	log, err := r.Cache.NewLog("playwright-" + w.name)
	if err != nil {
		return suiteOfProblem("log", err)
	}
	defer log.Close()
	request := playwright.Request{
		FailFast: r.turns.failFast && r.Config.Retries == 0,
		Scratch:  scratch, Log: io.MultiWriter(log, printer{emit: a.Emit, suite: w.name}),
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
			row.Log, row.Rerun = log.Name(), r.rerunByName("e2e", w.name+":"+row.Name)
		}
		if row.Verdict != result.NotRun {
			a.Emit(result.Event{Kind: result.TestStarted, Suite: w.name, Test: row.Name})
			a.Emit(result.Event{Kind: result.TestFinished, Suite: w.name, Test: row.Name, Row: row})
		}
	}
	for i := range suite.Problems {
		suite.Problems[i].Log, suite.Problems[i].Rerun = log.Name(), r.rerunByName("e2e", w.name)
	}
	return suite
}
