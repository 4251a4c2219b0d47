package script

import (
	"slices"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

// Settings say how a tier runs its scripts and commands.
type Settings struct {
	Tier     string
	Commands []config.ScriptCommand
	// Workdir is the absolute directory in which scripts start. Commands start in the root.
	Workdir string
	Env     map[string]string
	Timeout time.Duration
}

// Set is some scripts and commands, each of which is a test. The E2E tier has one too.
type Set struct {
	sources []source
}

// NewSet returns the tests of some files, and of the settings' commands.
func NewSet(req tiers.Request, settings Settings, files []File) Set {
	return Set{scripts{req: req, settings: settings}.sources(files)}
}

// Tests returns the tests in the order that they run.
func (s Set) Tests() (tests []tiers.Test) {
	for _, source := range s.sources {
		tests = append(tests, source.tests...)
	}
	return tests
}

// Jobs returns a job for each file or command that has one of the chosen tests.
func (s Set) Jobs(chosen []tiers.Test) (jobs []*runner.Job) {
	for _, source := range s.sources {
		var names []string
		for _, test := range source.tests {
			isTest := func(other tiers.Test) bool { return other.Suite == test.Suite && other.Name == test.Name }
			if slices.ContainsFunc(chosen, isTest) {
				names = append(names, test.Name)
			}
		}
		if len(names) > 0 {
			jobs = append(jobs, source.job(names))
		}
	}
	return jobs
}
