package tiers

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// Select returns a tier's plan and the jobs that a run would take from it.
func Select(ctx context.Context, s *Session, tier Tier) (*Plan, []*runner.Job, error) {
	r := tierRun{Session: s, tier: tier, outcome: &result.Tier{}}
	jobs, err := r.planAndSelect(ctx)
	return r.plan, jobs, err
}

// planAndSelect applies --failed last, so that local history never changes
// which shard a test belongs to.
func (r *tierRun) planAndSelect(ctx context.Context) ([]*runner.Job, error) {
	given, err := r.givenTimings()
	if err != nil {
		return nil, err
	}
	index, count, err := partition.ParseShard(r.Config.Shard)
	if err != nil && r.Config.Shard != "" {
		return nil, fault.Usage("%s: %q: %w", r.Config.Origin("shard"), r.Config.Shard, err)
	}
	if r.plan, err = r.tier.Plan(ctx, r.Session); err != nil {
		if len(r.Args) > 0 && fault.KindOf(err) == fault.KindUsage {
			err = fmt.Errorf("%w%s", err, r.refAdvice(r.Args[0]))
		}
		return nil, err
	}
	if r.plan.Absent != "" {
		r.ifEmpty, r.outcome.Note = result.StatusAbsent, r.plan.Absent
		return nil, nil
	}
	r.past = history.Load(r.historyFile(r.tier.Name))
	if r.Failed && history.Unrecorded(r.historyFile(r.tier.Name), r.pending) {
		r.past.Doubt()
	}
	if r.timings = given; given == nil {
		r.timings = r.past.Timings[r.plan.Variant]
	}

	jobs := r.plan.Jobs
	if r.Changed != "" {
		affected, since, err := r.affected(ctx, jobs)
		if err != nil {
			return nil, err
		}
		jobs = r.narrow(jobs, affected, "nothing is affected by the changes since "+since)
	}
	if r.Edits != nil && !r.plan.CachesResults {
		edited, err := r.reachedByEdits(ctx, jobs)
		if err != nil {
			return nil, err
		}
		jobs = r.narrow(jobs, edited, "the edit affects no test")
	}
	if count > 0 {
		shares := partition.Shards(jobs, count, given)
		r.outcome.Shard = &result.Shard{Index: index, Count: count, Plan: partition.Digest(shares)}
		r.Emit.Note("shard %d/%d: %d of %d tests", index, count, testCount(shares[index-1]), testCount(jobs))
		jobs = r.narrow(jobs, shares[index-1], fmt.Sprintf("shard %d/%d has no tests", index, count))
	}
	if r.Failed {
		jobs = r.narrow(jobs, r.lastFailed(jobs), "nothing failed last time")
	}
	return jobs, nil
}

// narrow makes an empty outcome green when it is the narrowing that emptied it.
func (r *tierRun) narrow(all, some []*runner.Job, ifNone string) []*runner.Job {
	if testCount(some) == 0 && (testCount(all) > 0 || r.plan.DynamicTests) && r.ifEmpty != result.StatusUnaffected {
		r.ifEmpty, r.outcome.Note = result.StatusUnaffected, ifNone
	}
	return some
}

func testCount(jobs []*runner.Job) (count int) {
	for _, job := range jobs {
		count += len(job.Tests)
	}
	return count
}

func (r *tierRun) givenTimings() (history.Timings, error) {
	if r.Config.Timings == "" {
		return nil, nil
	}
	run, err := result.ReadFile(string(r.Config.Timings))
	if err != nil {
		return nil, fault.Usage("%s: %w", r.Config.Origin("timings"), err)
	}
	for _, tier := range run.Tiers {
		if tier.ID.String() == r.RowName(r.tier.Name) {
			return history.TimingsOf(tier), nil
		}
	}
	return nil, nil
}

func (r *tierRun) affected(ctx context.Context, jobs []*runner.Job) (affected []*runner.Job, since string, err error) {
	set, err := repo.Since(ctx, r.Config.Root, r.Changed, r.IsOutput)
	if err != nil {
		return nil, "", err
	}
	// No model of the tests knows which files a service or a set-up command reads.
	why, err := r.whyAffected(ctx, set, r.Config.ServicesOf(r.tier.Name).Used())
	if err != nil {
		return nil, "", err
	}
	for _, job := range jobs {
		if reason := why(job); reason != "" {
			affected = append(affected, job)
			if r.Why {
				r.Emit.Note("%s: %s", job.Suite, reason)
			}
		}
	}
	since = fmt.Sprintf("%s (%.10s)", set.Ref, set.Base)
	r.Emit.Note("changed since %s: %s, affecting %d of %d tests", since, english.Plural(len(set.Files), "file", ""), testCount(affected), testCount(jobs))
	return affected, since, nil
}

func (r *tierRun) whyAffected(ctx context.Context, set *repo.Set, byAnyFile bool) (func(*runner.Job) string, error) {
	if r.plan.Affected == nil || byAnyFile {
		return func(*runner.Job) string { return r.AnyButProse(set.Files) }, nil
	}
	return r.plan.Affected(ctx, set)
}

// reachedByEdits keeps what failed too, or an unrelated save would turn the run green.
func (r *tierRun) reachedByEdits(ctx context.Context, jobs []*runner.Job) ([]*runner.Job, error) {
	// The services are up already, and read nothing again.
	why, err := r.whyAffected(ctx, r.Edits, false)
	return slices.DeleteFunc(slices.Clone(jobs), func(job *runner.Job) bool {
		return err != nil || why(job) == "" && len(r.past.Red[job.Suite]) == 0 && !r.past.InDoubt(job.Suite)
	}), err
}

// AnyButProse says why changes affect tests that can depend on any file but documentation.
func (s *Session) AnyButProse(changed []string) string {
	for _, file := range changed {
		if !repo.Prose(file) {
			name, _ := filepath.Rel(s.Config.Root, file)
			return name + " changed, and these tests can depend on any file"
		}
	}
	return ""
}
