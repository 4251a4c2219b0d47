package gotier

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// build is the resource of the test binaries.
type build struct {
	tests *Tests
	jobs  []*runner.Job
}

// Build returns the resource that builds the selected jobs, which are all from Plan.
// Its Start returns while the binaries are still being linked.
func (t *Tests) Build(selected []*runner.Job) resource.Resource {
	return &build{tests: t, jobs: selected}
}

func (b *build) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	t := b.tests
	if t.executor == nil {
		if err := t.start(ctx, b.jobs); err != nil {
			return nil, err
		}
	}
	t.executor.Build()
	t.bind(b.jobs)
	return nil, nil
}

func (b *build) Stop(_ context.Context, outcome *result.Tier) error {
	if b.tests.executor != nil {
		excuseEmptyShard(outcome, b.jobs)
	}
	return b.tests.close()
}

// Inputs are none, since each package has a key of its own.
func (*build) Inputs(context.Context) (resource.Inputs, error) { return resource.Inputs{}, nil }

// bind tells the jobs what the executor knows of them.
func (t *Tests) bind(jobs []*runner.Job) {
	for _, job := range jobs {
		job.Ready = t.executor.Ready(job.Suite)
		maySplit := job.Split || t.req.Config.Split
		job.Whole = job.Whole || (maySplit && t.executor.Cached(job.Suite))
	}
}

func (t *Tests) close() error {
	if t.executor == nil || t.closed {
		return nil
	}
	t.closed = true
	return t.executor.Close()
}

// prefetch builds until ctx ends. An error comes up again in the real build, unless the set-up cures it.
func (t *Tests) prefetch(ctx context.Context, selected []*runner.Job) {
	_, err := t.Build(selected).Start(ctx, nil)
	if err == nil {
		<-ctx.Done()
	}
	debuglog.Dropped(errors.Join(err, t.close()), "build beside the set-up")
}

// reload reads the source again. A package that is gone fails to build.
func (t *Tests) reload(ctx context.Context) error {
	packages, err := t.tester.Load(ctx, t.query)
	fresh := map[string]*gotest.Package{}
	for _, pkg := range packages {
		fresh[pkg.Suite] = pkg
	}
	for suite, earlier := range t.packages {
		t.packages[suite] = cmp.Or(fresh[suite], earlier.Gone())
	}
	return err
}

// start makes the executor, which looks up the cached passes.
func (t *Tests) start(ctx context.Context, jobs []*runner.Job) error {
	if t.spec.Generated {
		if err := t.reload(ctx); err != nil {
			return err
		}
	}
	options, err := t.startOptions()
	if err != nil {
		return err
	}
	for _, job := range jobs {
		// Under --watch, a person is waiting for the package that they saved.
		job.Priority = t.req.Options.Edits != nil && len(job.Tests) > 0 && t.tester.JustEdited(t.packages[job.Suite])
	}
	t.executor, err = t.tester.Start(ctx, t.selections(jobs), options)
	return err
}

// selections sums up the jobs of each package, in the order that they will run.
func (t *Tests) selections(jobs []*runner.Job) []gotest.Selection {
	jobs = slices.Clone(jobs)
	if !t.Plan.InOrder {
		slices.SortStableFunc(jobs, runner.ByUrgency)
	}
	var selections []gotest.Selection
	position := map[string]int{}
	for _, job := range jobs {
		if _, seen := position[job.Suite]; !seen {
			position[job.Suite] = len(selections)
			selections = append(selections, gotest.Selection{
				Package:        t.packages[job.Suite],
				Split:          job.Split || t.req.Config.Split,
				FailedLastTime: job.FailedLastTime,
			})
		}
		s := &selections[position[job.Suite]]
		s.Tests = append(s.Tests, job.Tests...)
		s.Cases = append(s.Cases, job.Subsets...)
		s.Estimate = max(s.Estimate, job.Estimate)
	}
	return selections
}

// excuseEmptyShard keeps a shard from being NO TESTS when its tests turn out to hold
// nothing to run, since the other shards may have it all.
func excuseEmptyShard(outcome *result.Tier, jobs []*runner.Job) {
	if outcome.Shard == nil || outcome.Shard.Count == 1 || outcome.Status != result.StatusNoTests {
		return
	}
	const reason = "this shard has none of its subtests or specs to run"
	var parts []*result.Suite
	for _, job := range jobs {
		suite := &result.Suite{Name: job.Suite}
		for _, name := range job.Tests {
			suite.Tests = append(suite.Tests, &result.Test{Name: name, Verdict: result.Skip, Reason: reason})
		}
		parts = append(parts, suite)
	}
	outcome.Suites = append(outcome.Suites, runner.Join(parts)...)
}
