package gotier

import (
	"maps"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
)

// planSpecs fits Ginkgo suites to the selection, with nothing compiled. Under --failed,
// a job also names the specs that are on record as red, so that they can be chosen
// without their wrapper.
func (p *Plan) planSpecs() {
	s := p.session
	p.FiltersSubtests = p.FiltersSubtests || ginkgo.Filters(p.engine.Flags.Custom)
	recorded := sync.OnceValue(func() map[string]map[string]bool { return s.RecordedFailures(p.tier.Name) })
	for _, job := range p.Jobs {
		if job.Wrapper == "" || !slices.Contains(job.Tests, job.Wrapper) {
			continue
		}
		// A shard can have every test of a package, and only some of its specs.
		p.FiltersTests = p.FiltersTests || s.Config.Shard != ""
		if !s.Failed {
			continue
		}
		red := slices.DeleteFunc(slices.Sorted(maps.Keys(recorded()[job.Suite])), func(name string) bool { return !job.IsSpec(name) })
		job.Tests = slices.Concat(job.Tests, red)
	}
}
