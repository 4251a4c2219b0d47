package tiers

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
	"github.com/plextest/plextest/internal/tiers/history"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// tierRun is one tier on its way from plan to outcome.
type tierRun struct {
	req     Request
	tier    Tier
	outcome *result.Tier
	pending *history.Pending

	// The rest is set by run.
	stack    *services.Stack
	cache    *tierCache
	selected Selection
	// allCached says that every selected job has a pass, so that no resource has to start.
	allCached bool
}

func newTierRun(req Request, tier Tier) *tierRun {
	return &tierRun{
		req:  req,
		tier: tier,
		outcome: &result.Tier{
			ID:         req.ID(tier.Name),
			ListsTests: tier.ListsTests,
			Budget:     tier.Budget(req.Config),
			Suites:     []*result.Suite{},
		},
		pending: history.Begin(req.historyFile(tier.Name)),
	}
}

// skip reports a tier that will not run, as absent or as not run.
func (r *tierRun) skip(ctx context.Context, why string) {
	defer r.pending.End()
	req := r.req.quiet()
	req.Options.Listing = true
	if plan, err := r.tier.Plan(ctx, req); err == nil && plan.Absent != "" {
		r.outcome.Status = result.StatusAbsent
		r.outcome.Note = plan.Absent
		return
	}
	r.outcome.Status = result.StatusNotRun
	r.outcome.Note = why
	r.updateHistory((*history.Record).MarkIncomplete)
}

func (r *tierRun) run(ctx context.Context) {
	defer r.pending.End()
	started := time.Now()
	r.req = r.req.metered(ctx, r.tier)
	r.stack = r.openServices(ctx)
	r.cache = newTierCache(r.req, r.tier.Name, r.stack)
	planned := r.prepare(ctx)
	r.outcome.BuildTime = time.Since(started)
	if planned && len(r.selected.Jobs) > 0 {
		r.execute(ctx)
		if r.selected.Plan.Run == nil {
			r.selected.timings.MarkSlowed(r.outcome)
		}
	}
	// The services can be up although the plan's resources never were.
	r.stop(ctx, "teardown", r.stack.Commands())
	r.stop(ctx, "teardown", r.stack.Compose())
	if err := r.cache.finish(ctx, r.outcome, r.allCached); err != nil {
		r.fail(ctx, "teardown", err)
	}
	r.closeMeter(ctx)
	r.judge()
	r.record(planned)
}

// prepare selects the jobs to run and looks up their passes, or fails the tier. Set-up
// commands can generate tests, so a tier that has some is planned again after them.
func (r *tierRun) prepare(ctx context.Context) (ok bool) {
	req := r.req
	if r.stack.SetupPending() && !r.tier.LateSetup {
		early, needsSetup := r.planEarly(ctx)
		if !needsSetup {
			r.adopt(early)
			return true
		}
		err := startServices(ctx, r.stack, early)
		r.cache.drop()
		if err != nil {
			r.outcome.Shard = early.shard
			r.failSetUp(ctx, early.Jobs, err)
			return false
		}
		req = req.For(req.Config)
	}
	selected, err := selectJobs(ctx, req, r.tier, r.pending)
	r.adopt(selected)
	if err != nil {
		r.fail(ctx, "plan", err)
		return false
	}
	r.allCached, err = r.cache.lookUp(ctx, req, selected)
	if err != nil {
		r.failSetUp(ctx, selected.Jobs, err)
	}
	return err == nil
}

// planEarly plans before the set-up commands. The plan is shown only if it makes them needless:
// when nothing is left to run, or all of it is cached. An error may be one that they cure.
func (r *tierRun) planEarly(ctx context.Context) (early Selection, needsSetup bool) {
	var events heldEvents
	req := r.req
	req.Emit = events.emit
	early, err := selectJobs(ctx, req, r.tier, r.pending)
	if err == nil {
		r.allCached, err = r.cache.lookUp(ctx, req, early)
	}
	debuglog.Dropped(err, "plan before the set-up commands")
	// An empty shard is no reason to stop here: generated tests can fall to it.
	nothingToRun := len(early.Jobs) == 0 && early.ifEmpty == result.StatusUnaffected && req.Config.Shard == ""
	if !nothingToRun && !r.allCached {
		return early, true
	}
	events.release(r.req.Emit)
	return early, false
}

func (r *tierRun) adopt(selected Selection) {
	r.selected = selected
	r.outcome.Note = selected.note
	r.outcome.Shard = selected.shard
}

// execute runs the selected jobs between the start and the stop of their resources.
func (r *tierRun) execute(ctx context.Context) {
	started := time.Now()
	plan := r.selected.Plan
	jobs := r.selected.Jobs
	if r.allCached {
		r.runJobs(ctx, jobs, nil, nil)
		return
	}
	stack := r.stack
	checkNeeds := resource.Step(func(ctx context.Context) error {
		return requireNeeds(ctx, r.req.WithTestPath(r.tier.Name, stack.Env()), r.tier, jobs)
	})
	resources := plan.resources(jobs, stack)
	r.cache.follow(resources)
	// A missing tool is named before anything slow has begun, unless the set-up may yet provide it.
	if stack.MayChangePath() {
		resources = resource.InOrder(resources, checkNeeds)
	} else {
		resources = resource.InOrder(checkNeeds, resources)
	}
	env, err := resources.Start(ctx, nil)
	r.outcome.BuildTime += time.Since(started)
	stage := "teardown"
	if err != nil {
		r.failSetUp(ctx, jobs, err)
	} else {
		guarded, stopGuarding := resource.Guard(ctx, resources)
		r.runJobs(guarded, jobs, env, slices.Concat([]runner.PerAttempt{r.req.Meter, stack}, plan.PerAttempt))
		if ctx.Err() != nil {
			r.fail(ctx, "run", ctx.Err())
		} else if guarded.Err() != nil {
			// The resource that failed under the tests says so when it is stopped.
			stage = "run"
		}
		stopGuarding()
	}
	r.checkFreeSpace(ctx)
	r.stop(ctx, stage, resources)
}

func (r *tierRun) runJobs(ctx context.Context, jobs []*runner.Job, env environ.Env, perAttempt []runner.PerAttempt) {
	plan := r.selected.Plan
	c := r.req.Config
	slots := cmp.Or(c.Jobs, plan.Slots, runtime.GOMAXPROCS(0))
	if plan.Serial {
		slots = 1
	}
	jobs = r.selected.estimate(partition.Split(jobs, slots, c.Split, r.selected.timings))
	run := runner.Run
	if plan.Run != nil {
		run = plan.Run
	}
	prints := newFingerprints(r.req)
	summary := run(ctx, jobs, runner.Options{
		Slots:        slots,
		InOrder:      plan.InOrder,
		FailFast:     c.FailFast || plan.FailFast,
		Retries:      c.Retries,
		Stress:       r.req.Options.Stress,
		Bisect:       r.req.Options.Bisect,
		OrderTimeout: c.OrderTimeout,
		Quarantine:   r.req.Quarantine(),
		Env:          env,
		PerAttempt:   perAttempt,
		Emit:         r.req.Emit,
	})
	r.outcome.Suites = summary.Suites
	r.outcome.TestTime = summary.TestTime
	r.outcome.BuildTime += summary.ReadyAfter
	if plan.Run == nil {
		r.logRuns(ctx, prints, jobs)
	}
}

// stop shows a resource the outcome so far, and adds its errors to it.
func (r *tierRun) stop(ctx context.Context, stage string, started resource.Resource) {
	r.judge()
	lasting := context.WithoutCancel(ctx)
	if err := started.Stop(lasting, r.outcome); err != nil {
		r.fail(lasting, stage, err)
	}
}

func (r *tierRun) judge() { r.outcome.Judge(PolicyOf(r.req.Config), r.ifEmpty()) }

// ifEmpty is the status of an outcome with no rows.
func (r *tierRun) ifEmpty() result.Status { return cmp.Or(r.selected.ifEmpty, result.StatusNoTests) }

// keepProfileFailure keeps a tier red that only its own profile's policy failed,
// since a saved result is judged again under the policy of the whole run.
func (r *tierRun) keepProfileFailure(ofRun result.Policy) {
	rejudged := *r.outcome
	rejudged.Judge(ofRun, r.ifEmpty())
	if rejudged.Status != r.outcome.Status {
		reason := "the profile " + r.req.Config.Profile + " fails on skipped or flaky tests"
		r.outcome.Problems = append(r.outcome.Problems, result.Problem{Stage: "policy", Reason: reason})
		r.judge()
	}
}

// checkFreeSpace keeps a full cache from being mistaken for broken code.
func (r *tierRun) checkFreeSpace(ctx context.Context) {
	if err := fullCache(r.req.Cache, r.outcome); err != nil {
		r.fail(ctx, "cache", err)
	}
}

func (r *tierRun) failSetUp(ctx context.Context, jobs []*runner.Job, err error) {
	r.fail(ctx, "setup", err)
	var parts []*result.Suite
	for _, job := range jobs {
		parts = append(parts, job.Unstarted("the tier's set-up did not finish"))
	}
	r.outcome.Suites = append(r.outcome.Suites, runner.Join(parts)...)
}

func (r *tierRun) fail(ctx context.Context, stage string, err error) {
	problem := result.Problem{Stage: stage, Reason: result.ReasonInterrupted}
	if ctx.Err() == nil {
		problem.Reason, problem.Output = fault.Split(err)
		r.outcome.Fault = cmp.Or(r.outcome.Fault, string(fault.KindOf(err)))
	}
	r.outcome.Problems = append(r.outcome.Problems, problem)
}
