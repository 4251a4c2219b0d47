package tiers

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// Run runs tiers in order, under each profile in turn. Whatever goes wrong is part of the result.
func Run(ctx context.Context, s *Session, tiers []Tier) *result.Run {
	run := &result.Run{Version: result.FormatVersion, Started: time.Now(), Policy: PolicyOf(s.Config)}
	// Every tier is on record as unfinished before any starts, in case the process is killed.
	pending := map[string]*history.Pending{}
	for c := range s.EachProfile() {
		run.Policy.FailOnSkip, run.Policy.FailOnFlaky = run.Policy.FailOnSkip && c.FailOnSkip, run.Policy.FailOnFlaky && c.FailOnFlaky
		for _, tier := range tiers {
			pending[s.RowName(tier.Name)] = history.Begin(s.historyFile(tier.Name))
		}
	}
	stopped := ""
	for c := range s.EachProfile() {
		// Profiles stand side by side, as the jobs of a CI matrix do.
		if ctx.Err() == nil && !c.FailFast {
			stopped = ""
		}
		for _, tier := range tiers {
			outcome := &result.Tier{ID: result.TierID{Tier: tier.Name, Profile: c.Profile}, ListsTests: tier.Name == "script" || tier.Name == "e2e", Budget: tier.Budget(c), Suites: []*result.Suite{}}
			run.Tiers = append(run.Tiers, outcome)
			r := tierRun{Session: s, tier: tier, outcome: outcome, policy: PolicyOf(c), pending: pending[outcome.ID.String()]}
			if stopped != "" {
				r.passOver(ctx, stopped)
				continue
			}
			s.Emit(result.Event{Kind: result.TierStarted, Tier: outcome})
			r.run(ctx)
			r.outlastPolicy(run.Policy)
			s.Emit(result.Event{Kind: result.TierFinished, Tier: outcome})
			if ctx.Err() != nil {
				stopped = result.ReasonInterrupted
			} else if outcome.Status == result.StatusFail && !s.KeepGoing {
				stopped = outcome.ID.String() + " failed; --keep-going runs the rest"
			}
		}
	}
	run.Elapsed = time.Since(run.Started)
	return run
}

// tierRun is one tier on its way from plan to outcome.
type tierRun struct {
	*Session
	tier    Tier
	policy  result.Policy
	outcome *result.Tier
	// ifEmpty is the status of an outcome with no rows.
	ifEmpty  result.Status
	plan     *Plan
	past     *history.Record
	pending  *history.Pending
	services tierServices
	// timings are those of --timings, or else of the local history.
	timings history.Timings
}

// passOver reports a tier that will not run, telling absent from not run.
func (r *tierRun) passOver(ctx context.Context, why string) {
	defer r.pending.End()
	r.outcome.Status, r.outcome.Note = result.StatusNotRun, why
	defer func(listing bool, emit result.Sink) { r.Listing, r.Emit = listing, emit }(r.Listing, r.Emit)
	r.Listing, r.Emit = true, func(result.Event) {}
	if plan, err := r.tier.Plan(ctx, r.Session); err == nil && plan.Absent != "" {
		r.outcome.Status, r.outcome.Note = result.StatusAbsent, plan.Absent
		return
	}
	r.updateHistory((*history.Record).Doubt)
}

// outlastPolicy keeps a tier red that only its own profile's policy failed,
// since a saved result is judged again under the policy of the whole run.
func (r *tierRun) outlastPolicy(ofRun result.Policy) {
	rejudged := *r.outcome
	if rejudged.Judge(ofRun, r.ifEmpty); rejudged.Status != r.outcome.Status {
		reason := "the profile " + r.Config.Profile + " fails on skipped or flaky tests"
		r.outcome.Problems = append(r.outcome.Problems, result.Problem{Stage: "policy", Reason: reason})
		r.outcome.Judge(r.policy, r.ifEmpty)
	}
}

func (r *tierRun) run(ctx context.Context) {
	defer r.pending.End()
	started := time.Now()
	r.ifEmpty = result.StatusNoTests
	r.openServices()
	jobs, planned := r.prepare(ctx)
	r.outcome.BuildTime = time.Since(started)
	if planned && len(jobs) > 0 {
		r.execute(ctx, jobs)
		r.timings.MarkSlowed(r.outcome)
	}
	r.closeServices(ctx)
	r.outcome.Judge(r.policy, r.ifEmpty)
	r.record(jobs, planned)
}

// prepare returns the jobs to run, or fails the tier. Set-up commands can
// generate tests, so a tier that has some is planned again after them.
func (r *tierRun) prepare(ctx context.Context) (jobs []*runner.Job, ok bool) {
	if r.services.preparesSource() && !r.services.up {
		emit := r.Emit
		r.Emit = func(result.Event) {}
		jobs, err := r.planAndSelect(ctx)
		r.Emit = emit
		// An empty shard is no reason to stop here: generated tests can fall to it.
		if err == nil && len(jobs) == 0 && r.ifEmpty == result.StatusUnaffected && r.Config.Shard == "" {
			return nil, true
		}
		var meanwhile func(context.Context)
		if err == nil && len(jobs) > 0 && r.plan.Precompile != nil {
			meanwhile = func(ctx context.Context) { r.plan.Precompile(ctx, r.estimated(jobs)) }
		}
		r.ifEmpty, r.outcome.Note = result.StatusNoTests, ""
		if err := r.startServices(ctx, meanwhile); err != nil {
			r.failSetUp(ctx, jobs, err)
			return nil, false
		}
		r.forgetFindings()
	}
	jobs, err := r.planAndSelect(ctx)
	if err != nil {
		r.fail(ctx, "plan", err)
	}
	return jobs, err == nil
}

func (r *tierRun) failSetUp(ctx context.Context, jobs []*runner.Job, err error) {
	r.fail(ctx, "setup", err)
	var parts []*result.Suite
	for _, job := range jobs {
		parts = append(parts, job.Unstarted("the tier's set-up did not finish"))
	}
	r.outcome.Suites = append(r.outcome.Suites, runner.Join(parts)...)
}

func (r *tierRun) execute(ctx context.Context, jobs []*runner.Job) {
	plan, c, started := r.plan, r.Config, time.Now()
	jobs = r.estimated(jobs)
	needs, err := r.tier.Needs(r.Session)
	if err == nil {
		err = requireNeeds(ctx, needs, jobs)
	}
	begun := false
	if err == nil {
		begun, err = r.setUp(ctx, jobs)
	}
	r.outcome.BuildTime += time.Since(started)
	if err != nil {
		r.failSetUp(ctx, jobs, err)
	} else {
		workers := cmp.Or(c.Jobs, plan.Workers, runtime.GOMAXPROCS(0))
		if plan.Serial {
			workers = 1
		}
		jobs = r.estimated(partition.Split(jobs, workers, c.Split, r.timings))
		ran := runner.Run(ctx, jobs, runner.Options{
			Workers: workers, InOrder: plan.InOrder, FailFast: c.FailFast || plan.FailFast,
			Retries: c.Retries, Stress: r.Stress, Emit: r.Emit,
		})
		r.outcome.Suites, r.outcome.TestTime = ran.Suites, ran.TestTime
		r.outcome.BuildTime += ran.ReadyAfter
		if ctx.Err() != nil {
			r.fail(ctx, "run", ctx.Err())
		}
	}
	r.checkCacheRoom(ctx)
	r.outcome.Judge(r.policy, r.ifEmpty)
	if begun && plan.TearDown != nil {
		lasting := context.WithoutCancel(ctx)
		if err := plan.TearDown(lasting, r.outcome); err != nil {
			r.fail(lasting, "teardown", err)
		}
	}
}

// checkCacheRoom keeps a full cache from being taken for broken code.
func (r *tierRun) checkCacheRoom(ctx context.Context) {
	problems := slices.Clone(r.outcome.Problems)
	for _, suite := range r.outcome.Suites {
		problems = append(problems, suite.Problems...)
	}
	for _, problem := range problems {
		if err := r.Cache.CheckRoom(problem.Reason + problem.Output); err != nil {
			r.fail(ctx, "cache", err)
			return
		}
	}
}

// estimated returns copies, so that a run leaves its plan as it found it.
func (r *tierRun) estimated(jobs []*runner.Job) []*runner.Job {
	copies := make([]*runner.Job, len(jobs))
	for i, job := range jobs {
		copies[i] = job.With(job.Tests)
		copies[i].Estimate, copies[i].FailedLastTime = r.timings.Estimate(job.Suite, job.Tests), len(r.past.Red[job.Suite]) > 0
	}
	return copies
}

func (r *tierRun) fail(ctx context.Context, stage string, err error) {
	problem := result.Problem{Stage: stage, Reason: result.ReasonInterrupted}
	if ctx.Err() == nil {
		problem.Reason, problem.Output = fault.Split(err)
		r.outcome.Fault = cmp.Or(r.outcome.Fault, string(fault.KindOf(err)))
	}
	r.outcome.Problems = append(r.outcome.Problems, problem)
}
