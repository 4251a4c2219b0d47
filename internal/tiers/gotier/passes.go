package gotier

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

// passes is the tiers.Passes of the packages.
type passes struct{ tests *Tests }

func (p passes) LookUp(ctx context.Context, jobs []*runner.Job, terms tiers.Terms) (allCached bool, err error) {
	t := p.tests
	jobs = t.Own(jobs)
	if len(jobs) == 0 {
		return true, nil
	}
	t.terms = &terms
	if err := t.start(ctx, jobs); err != nil {
		return false, err
	}
	t.bind(jobs)
	return t.executor.AllCached(), nil
}

func (p passes) Close(commit bool) error {
	t := p.tests
	err := t.close()
	if commit && err == nil && t.executor != nil {
		t.executor.Commit()
	}
	return err
}

// Own returns those of the jobs that are these packages'.
func (t *Tests) Own(jobs []*runner.Job) []*runner.Job {
	return slices.DeleteFunc(slices.Clone(jobs), func(job *runner.Job) bool {
		return job.Source != nil || t.packages[job.Suite] == nil
	})
}

// done stores a package's pass, or stages it where it depends on resources.
func (t *Tests) done(suite *result.Suite) {
	if t.terms == nil || tiers.Storable(suite) {
		t.executor.Done(suite)
	}
}

// startOptions use the cache only if the passes depend on no resource, or LookUp has said on which.
func (t *Tests) startOptions() (options gotest.StartOptions, err error) {
	options = gotest.StartOptions{InOrder: t.Plan.InOrder, Timeline: t.req.Config.WantsTimeline()}
	switch {
	case t.terms != nil:
		options.Resources = t.terms.Fingerprint
		options.MaxAge = t.terms.MaxAge
		options.Store = gotest.StoreOnCommit
	case !t.Plan.CachesResults:
		options.NoCache = !t.spec.CacheResults
		return options, nil
	}
	if t.flags.Cacheable() {
		options.Shared, err = t.req.SharedStore()
	}
	return options, err
}
