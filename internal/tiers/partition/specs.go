package partition

import (
	"slices"

	"github.com/plextest/plextest/internal/runner"
)

// withoutSpecs returns a job's Go tests, and apart from them the specs that it names.
// Those come from this machine's history, so they must not sway a partition.
func withoutSpecs(job *runner.Job) (tests, specs []string) {
	if job.Wrapper == "" {
		return job.Tests, nil
	}
	for _, name := range job.Tests {
		if job.IsSpec(name) {
			specs = append(specs, name)
		} else {
			tests = append(tests, name)
		}
	}
	return tests, specs
}

// hasWrapper reports whether the job has a whole suite of specs to divide.
func hasWrapper(job *runner.Job) bool {
	return job.Wrapper != "" && slices.Contains(job.Tests, job.Wrapper)
}
