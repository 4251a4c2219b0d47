package coverage

import (
	"sync"

	"github.com/plextest/plextest/internal/result"
)

// Collector holds a run's coverage: one profile for each -coverprofile path, which the
// tiers that name that path share. The zero value is ready, and is safe for concurrent use.
type Collector struct {
	mu     sync.Mutex
	byPath map[string]*Profile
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

// Total returns the sum of all the profiles.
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
