package tiers

import (
	"context"
	"regexp"
	"time"

	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Passes is the cache of some of a plan's jobs, in a tier whose passes depend on its resources.
type Passes interface {
	// LookUp finds the passes of its own among the jobs, and reports whether they all have one.
	// It comes before any resource has started, and prepares those jobs to repeat their passes.
	LookUp(ctx context.Context, jobs []*runner.Job, terms Terms) (allCached bool, err error)
	// Close ends any work in the background. With commit, it then stores the new passes.
	Close(commit bool) error
}

// Terms are the conditions on every pass of a tier.
type Terms struct {
	// Fingerprint has a digest of each input of the resources, by the name that --why gives it.
	Fingerprint passcache.Parts
	MaxAge      time.Duration
}

// wantsEngine matches the reason of a skip that an engine would have prevented.
var wantsEngine = regexp.MustCompile(`(?i)docker|podman|container|engine|daemon`)

// Storable reports whether a green suite proves enough to be cached beside resources. A skip does
// not if it is for want of an engine, or if nothing passed: what was missing may be there next time.
func Storable(suite *result.Suite) bool {
	for _, test := range suite.Tests {
		if test.Verdict == result.Skip && wantsEngine.MatchString(test.Reason+test.Output) {
			return false
		}
	}
	judged := result.Tier{Suites: []*result.Suite{suite}}
	judged.Judge(result.Policy{}, result.StatusPass)
	return judged.Status == result.StatusPass && judged.Counts.Clean()
}

// SkipsCache reports whether a flag asks for tests to run, whatever is cached.
func (o Options) SkipsCache() bool { return o.NoCache || o.Failed || o.Stress.On() }

// SharedStore is nil where no other machine's pass could serve, as after a save under --watch.
func (r Request) SharedStore() (*shared.Store, error) {
	c := r.Config
	if c.Cache.Shared == "" || r.Options.Edits != nil {
		return nil, nil
	}
	return shared.Open(c.SharedCache(), c.Cache.SharedWrite, r.Emit.Warn)
}
