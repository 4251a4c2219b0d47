package coverage

import (
	"maps"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/result"
)

// Collector holds a run's coverage: one profile for each -coverprofile path, which the
// tiers that name that path share, and under --cover one for each tier. The zero value
// is that of a run without --cover. It is safe for concurrent use.
type Collector struct {
	pyramid *Settings

	mu     sync.Mutex
	byPath map[string]*Profile
	byTier map[string]*Profile
	lost   []string
}

// NewCollector returns the collector of a run under --cover.
func NewCollector(settings Settings) *Collector {
	return &Collector{pyramid: &settings, byTier: map[string]*Profile{}}
}

// Meter returns a new meter for a tier, or nil without --cover. c may be nil.
func (c *Collector) Meter(tier string) *Meter {
	if c == nil || c.pyramid == nil {
		return nil
	}
	return &Meter{collector: c, tier: tier}
}

func (c *Collector) addTo(tier string, found measurement) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byTier[tier] == nil {
		c.byTier[tier] = &Profile{}
	}
	c.byTier[tier].merge(found.profile)
	c.lost = append(c.lost, found.lost...)
}

// Pyramid returns what the meters have gathered, for [Judge]. order names all tiers.
func (c *Collector) Pyramid(order []string) *result.Pyramid {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := newBuilder(slices.Collect(maps.Keys(c.byTier)), order)
	for tier, profile := range c.byTier {
		for covered, count := range profile.counts {
			file := c.pyramid.Scope.file(covered.file)
			block := resultBlock(covered.ProfileBlock)
			if count > 0 {
				block.Tiers = b.bit(tier)
			}
			b.file(file.path, file.importPath).add(block)
		}
	}
	p := b.pyramid()
	p.Lost = slices.Compact(slices.Sorted(slices.Values(c.lost)))
	return p
}

// Add adds one process's profile to the one that will be written to path.
func (c *Collector) Add(path, text string) error {
	var added Profile
	if err := added.Add(text); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.profile(path).merge(&added)
	return nil
}

// Write writes what has been added for path so far, and returns its totals.
// mode is that of the file if nothing has been.
func (c *Collector) Write(path, mode string) (*result.Coverage, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	profile := c.profile(path)
	if profile.mode == "" {
		profile.mode = mode
	}
	return profile.Coverage(), profile.WriteFile(path)
}

// Total returns the sum of the -coverprofile profiles.
func (c *Collector) Total() *Profile {
	c.mu.Lock()
	defer c.mu.Unlock()
	total := &Profile{}
	for _, profile := range c.byPath {
		total.merge(profile)
	}
	return total
}

func (c *Collector) profile(path string) *Profile {
	if c.byPath == nil {
		c.byPath = map[string]*Profile{}
	}
	if c.byPath[path] == nil {
		c.byPath[path] = &Profile{}
	}
	return c.byPath[path]
}
