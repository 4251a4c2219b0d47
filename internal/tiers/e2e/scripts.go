package e2e

import (
	"slices"

	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/script"
)

// scriptTests are the scripts and commands that run against the cluster.
type scriptTests struct {
	script.Set
	serial bool
}

func loadScripts(req tiers.Request, found contents) scriptTests {
	c := req.Config
	settings := script.Settings{
		Tier:     tierName,
		Commands: c.E2E.Commands,
		Workdir:  c.Root,
		Env:      c.E2E.Env,
		Timeout:  c.E2E.Timeout,
	}
	return scriptTests{Set: script.NewSet(req, settings, found.scripts), serial: takeTurns(c)}
}

func (s scriptTests) has(test tiers.Test) bool {
	return slices.ContainsFunc(s.Tests(), func(own tiers.Test) bool {
		return own.Suite == test.Suite && own.Name == test.Name
	})
}

// jobs share the cluster, so they usually run one at a time.
func (s scriptTests) jobs(chosen []tiers.Test) []*runner.Job {
	jobs := s.Jobs(chosen)
	for _, job := range jobs {
		job.Exclusive = s.serial
	}
	return jobs
}
