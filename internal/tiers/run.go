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

// Run runs tiers in order. Whatever goes wrong is part of the result.
func Run(ctx context.Context, s *Session, tiers []Tier) *result.Run {
	run := &result.Run{
		Version: result.FormatVersion,
		Started: time.Now(),
		Policy:  PolicyOf(s.Config),
	}
	stopped := ""
	for _, tier := range tiers {
		outcome := &result.Tier{Name: tier.Name, Budget: tier.Budget(s.Config), Suites: []*result.Suite{}}
		run.Tiers = append(run.Tiers, outcome)
		r := tierRun{Session: s, tier: tier, outcome: outcome, policy: run.Policy}
		if stopped != "" {
			r.passOver(ctx, stopped)
			continue
		}
		s.Emit(result.Event{Kind: result.TierStarted, Text: tier.Name})
		r.run(ctx)
		s.Emit(result.Event{Kind: result.TierFinished, Tier: outcome})
		if ctx.Err() != nil {
			stopped = result.ReasonInterrupted
		} else if outcome.Status == result.StatusFail && !s.KeepGoing {
			stopped = tier.Name + " failed; --keep-going runs the rest"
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
	ifEmpty result.Status
	plan    *Plan
	past    *history.Record
	// timings are those of --timings, or else of the local history.
	timings history.Timings
}

// passOver reports a tier that will not run, telling absent from not run.
func (r *tierRun) passOver(ctx context.Context, why string) {
	r.outcome.Status, r.outcome.Note = result.StatusNotRun, why
	// No later tier runs either, so the session can stay as it is made here.
	r.Listing, r.Emit = true, func(result.Event) {}
	if plan, err := r.tier.Plan(ctx, r.Session); err == nil && plan.Absent != "" {
		r.outcome.Status, r.outcome.Note = result.StatusAbsent, plan.Absent
		return
	}
	r.updateHistory(func(record *history.Record) { record.Complete = false })
}

func (r *tierRun) run(ctx context.Context) {
	started := time.Now()
	r.ifEmpty = result.StatusNoTests
	defer func() { r.outcome.Judge(r.policy, r.ifEmpty) }()

	jobs, err := r.planAndSelect(ctx)
	r.outcome.BuildTime = time.Since(started)
	if err != nil {
		r.fail(ctx, "plan", err)
		if fault.KindOf(err) != fault.KindUsage {
			r.updateHistory(func(record *history.Record) { record.Complete = false })
		}
		return
	}
	if len(jobs) == 0 {
		return
	}
	r.execute(ctx, jobs)
	r.timings.MarkSlowed(r.outcome)
	if !r.Stress.On() || r.outcome.Counts.Red() {
		r.updateHistory(func(record *history.Record) {
			record.Complete = !r.plan.DiscoveryFailed
			record.Add(r.outcome, history.Scope{Variant: r.plan.Variant, FiltersSubtests: r.plan.FiltersSubtests, Whole: r.wholeSuites(jobs)})
		})
	}
}

func (r *tierRun) execute(ctx context.Context, jobs []*runner.Job) {
	plan, c, started := r.plan, r.Config, time.Now()
	jobs = r.estimated(jobs)
	needs, err := r.tier.Needs(r.Session)
	if err == nil {
		err = requireNeeds(ctx, needs, jobs)
	}
	begun := err == nil
	if begun && plan.SetUp != nil {
		err = plan.SetUp(ctx, jobs)
	}
	r.outcome.BuildTime += time.Since(started)
	if err != nil {
		r.fail(ctx, "setup", err)
		var parts []*result.Suite
		for _, job := range jobs {
			parts = append(parts, job.Unstarted("the tier's set-up did not finish"))
		}
		r.outcome.Suites = runner.Join(parts)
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

func (r *tierRun) updateHistory(change func(*history.Record)) {
	if err := history.Update(r.Cache.HistoryFile(r.Config.Root, r.tier.Name), change); err != nil {
		r.Emit.Warn("timings and failures were not recorded: %v", err)
	}
}

// wholeSuites says, of each selected suite, whether all of it was selected.
func (r *tierRun) wholeSuites(selected []*runner.Job) map[string]bool {
	leftOut := map[string]int{}
	for _, job := range r.plan.Jobs {
		leftOut[job.Suite] += len(job.Tests)
	}
	for _, job := range selected {
		leftOut[job.Suite] -= len(job.Tests)
	}
	whole := map[string]bool{}
	for _, job := range selected {
		whole[job.Suite] = leftOut[job.Suite] == 0 && !r.plan.FiltersTests
	}
	return whole
}
