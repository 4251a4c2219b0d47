package partition

import (
	"slices"
	"time"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

// worthSplitting is the least recorded time at which more processes pay.
const worthSplitting = 500 * time.Millisecond

// Split spreads the tests of each slow job over up to one job a slot. It splits the
// jobs that the config names, and with all set any that is slow or never timed.
func Split(jobs []*runner.Job, slots int, all bool, timings history.Timings) []*runner.Job {
	var total time.Duration
	for _, job := range jobs {
		total += timings.Estimate(job.Suite, job.Tests)
	}
	// A job well under one slot's share does not decide when the run ends.
	slow := max(worthSplitting, total/time.Duration(4*slots))

	var parts []*runner.Job
	for _, job := range jobs {
		_, timed := timings[job.Suite]
		maybeSlow := !timed || timings.Estimate(job.Suite, job.Tests) >= slow
		wanted := job.Split || (all && maybeSlow)
		count := min(slots, len(job.Tests))
		if job.HasParent() {
			count = slots
		}
		// The few cases that failed last time are not worth starting their suite twice.
		if !wanted || job.Whole || count < 2 || len(job.Only) > 0 {
			parts = append(parts, job)
			continue
		}
		alone := []*runner.Job{job}
		packed := pack(weigh(alone, timings), 1, count)
		shares := packed.shares(alone, runner.Subset{Of: count, Local: true}, timings)
		parts = append(parts, slices.Concat(shares...)...)
	}
	return parts
}
