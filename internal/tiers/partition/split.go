package partition

import (
	"slices"
	"time"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

// worthSplitting is the least recorded time at which more processes pay.
const worthSplitting = 500 * time.Millisecond

// Split spreads the tests of each slow job over up to workers jobs. It takes the
// jobs that the config names, and with all set any that is slow or never timed.
func Split(jobs []*runner.Job, workers int, all bool, timings history.Timings) []*runner.Job {
	var total time.Duration
	for _, job := range jobs {
		total += timings.Estimate(job.Suite, job.Tests)
	}
	// A job well under one worker's share does not decide when the run ends.
	slow := max(worthSplitting, total/time.Duration(4*workers))

	var parts []*runner.Job
	for _, job := range jobs {
		_, timed := timings[job.Suite]
		wanted := job.Split || all && (!timed || timings.Estimate(job.Suite, job.Tests) >= slow)
		count := min(workers, len(job.Tests))
		if hasWrapper(job) {
			count = workers
		}
		// The few specs that failed last time are not worth another BeforeSuite.
		if _, specs := withoutSpecs(job); !wanted || job.Whole || count < 2 || len(specs) > 0 {
			parts = append(parts, job)
			continue
		}
		alone := []*runner.Job{job}
		parts = append(parts, slices.Concat(pack(weigh(alone, timings), 1, count).shares(alone, runner.Share{Of: count, Local: true}, timings)...)...)
	}
	return parts
}
