package tiers

import (
	"context"
	"fmt"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// Selection is a tier's plan, and the jobs of it that a run is to run. Those are copies.
type Selection struct {
	Plan *Plan
	Jobs []*runner.Job

	shard *result.Shard
	// ifEmpty and note are the status and the note of an outcome with no rows.
	ifEmpty result.Status
	note    string
	past    *history.Record
	// timings are those of --timings, or else of the local history.
	timings history.Timings
}

// Select plans a tier, and applies the flags that narrow it.
func Select(ctx context.Context, req Request, tier Tier) (Selection, error) {
	return selectJobs(ctx, req, tier, nil)
}

// selectJobs applies --failed last, so that local history never changes which shard a
// test belongs to. pending is the caller's own mark in the history, if it has one.
func selectJobs(ctx context.Context, req Request, tier Tier, pending *history.Pending) (Selection, error) {
	c := req.Config
	o := req.Options
	given, err := givenTimings(c, req.ID(tier.Name))
	if err != nil {
		return Selection{}, err
	}
	index, count, err := partition.ParseShard(c.Shard)
	if err != nil && c.Shard != "" {
		return Selection{}, fault.Usage("%s: %q: %w", c.Origin("shard"), c.Shard, err)
	}
	if err := c.Unexpanded(tier.Name); err != nil {
		return Selection{}, err
	}
	plan, err := tier.Plan(ctx, req)
	if err != nil {
		if len(o.Args) > 0 && fault.KindOf(err) == fault.KindUsage {
			err = fmt.Errorf("%w%s", err, refAdvice(o, o.Args[0]))
		}
		return Selection{}, err
	}
	if plan.Absent != "" {
		return Selection{Plan: plan, ifEmpty: result.StatusAbsent, note: plan.Absent}, nil
	}

	s := Selection{Plan: plan, Jobs: plan.Jobs, timings: given, past: history.Load(req.historyFile(tier.Name))}
	if o.Failed && history.Unrecorded(req.historyFile(tier.Name), pending) {
		s.past.MarkIncomplete()
	}
	if given == nil {
		s.timings = s.past.Timings[plan.Variant]
	}
	if o.Changed != "" {
		if err := s.keepChanged(ctx, req, tier); err != nil {
			return Selection{}, err
		}
	}
	if o.Edits != nil && !plan.CachesResults {
		if err := s.keepEdited(ctx, req, tier); err != nil {
			return Selection{}, err
		}
	}
	if count > 0 {
		shards := partition.Shards(s.Jobs, count, given)
		s.shard = &result.Shard{Index: index, Count: count, Plan: partition.Digest(shards)}
		req.Emit.Note("shard %d/%d: %d of %d tests", index, count, testCount(shards[index-1]), testCount(s.Jobs))
		s.narrow(shards[index-1], fmt.Sprintf("shard %d/%d has no tests", index, count))
	}
	if o.Failed {
		s.narrow(s.lastFailed(req), "nothing failed last time")
	}
	s.Jobs = s.estimate(s.Jobs)
	markExclusive(s.Jobs, c.ServicesOf(tier.Name).Exclusive)
	return s, nil
}

// narrow makes an empty outcome green when it is the narrowing that emptied it.
func (s *Selection) narrow(jobs []*runner.Job, ifNone string) {
	hadTests := testCount(s.Jobs) > 0 || s.Plan.DynamicTests
	if hadTests && testCount(jobs) == 0 && s.ifEmpty != result.StatusUnaffected {
		s.ifEmpty = result.StatusUnaffected
		s.note = ifNone
	}
	s.Jobs = jobs
}

// estimate returns copies of jobs, with what the history knows of them.
func (s *Selection) estimate(jobs []*runner.Job) []*runner.Job {
	copies := make([]*runner.Job, len(jobs))
	for i, job := range jobs {
		copies[i] = job.With(job.Tests)
		copies[i].Estimate = s.timings.Estimate(job.Suite, job.Tests)
		copies[i].FailedLastTime = len(s.past.Red[job.Suite]) > 0
	}
	return copies
}

func testCount(jobs []*runner.Job) (count int) {
	for _, job := range jobs {
		count += len(job.Tests)
	}
	return count
}

func givenTimings(c *config.Config, id result.TierID) (history.Timings, error) {
	if c.Timings == "" {
		return nil, nil
	}
	run, err := result.ReadFile(string(c.Timings))
	if err != nil {
		return nil, fault.Usage("%s: %w", c.Origin("timings"), err)
	}
	for _, tier := range run.Tiers {
		if tier.ID == id {
			return history.TimingsOf(tier), nil
		}
	}
	return nil, nil
}
