// Package passcache stores the passes of Go packages, and decides whether one is still valid.
//
// A pass is found by its Key. It also holds the files and variables that the tests used,
// and is a hit only while those are unchanged. It keeps the tests' own output, which the
// caller judges again.
package passcache

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/inputs"
)

// Cache is the result cache as one run sees it. It is safe for concurrent use.
type Cache struct {
	Local *cache.Run
	// Shared, if set, is where other machines' passes are.
	Shared *shared.Store
	Inputs *inputs.Checker
	// MaxAge makes an older pass a miss. Zero is no limit.
	MaxAge time.Duration

	mu sync.Mutex
	// unshared holds the passes since the last Share.
	unshared []validPass
}

// ID identifies a package from one run to the next. Tags tell the tiers apart.
type ID struct{ Suite, Tags string }

// Package is a package as one run selects it.
type Package struct {
	ID  ID
	Key Key
	// Machine covers what makes a local entry this machine's and this checkout's alone.
	Machine digest.Digest
	// HasTestFiles is false for a package whose pass only says that it built and passed vet.
	HasTestFiles bool
	// Env is the environment of its tests.
	Env environ.Env
	// NotBefore makes a pass from before that time a miss.
	NotBefore time.Time
	// CodeParts, if set, returns what Key.Code covers, for Explain.
	CodeParts func() Parts
	// Compiled, if set, returns the keys of the imports that are known to compile. They are shared with the pass.
	Compiled func() []digest.Digest
}

func (p *Package) localKey() string { return p.Key.Digest().Then(p.Machine).String() }

func (p *Package) failureKey() string {
	return p.Key.binaryDigest().Then(p.Machine).String() + "-failed"
}

// Reason is why a look-up missed.
type Reason int

// The reasons for a miss.
const (
	NotFound Reason = iota
	Damaged
	// Cleared is a pass from before Package.NotBefore, and FailedSince one from before Invalidate.
	Cleared
	FailedSince
	TooOld
	InputChanged
)

// Miss says why there is no valid pass.
type Miss struct {
	Reason Reason
	// Input is the first that changed, under InputChanged.
	Input inputs.Input
}

// Lookup returns the package's pass in the local cache, or nil and why.
func (c *Cache) Lookup(ctx context.Context, p *Package) (*Hit, Miss) {
	hit, miss := c.check(ctx, p, c.Local.Entry(cache.Results, p.localKey()))
	if hit != nil {
		c.markUnshared(p, hit.at)
	}
	return hit, miss
}

// check decides whether the entry in dir is a valid pass of the package.
func (c *Cache) check(ctx context.Context, p *Package, dir string) (*Hit, Miss) {
	var found record
	entry, err := cache.ReadEntry(dir, &found)
	switch {
	case errors.Is(err, cache.ErrDamaged):
		return nil, Miss{Reason: Damaged}
	case err != nil:
		return nil, Miss{Reason: NotFound}
	case !p.HasTestFiles:
	case found.At.Before(p.NotBefore):
		return nil, Miss{Reason: Cleared}
	case found.At.Before(c.lastFailure(p)):
		return nil, Miss{Reason: FailedSince}
	case c.MaxAge > 0 && time.Since(found.At) > c.MaxAge:
		return nil, Miss{Reason: TooOld}
	}
	if changed := c.Inputs.Changed(ctx, found.Inputs, p.Env); changed != nil {
		return nil, Miss{Reason: InputChanged, Input: *changed}
	}
	hit, err := newHit(c.Local, entry, found)
	if err != nil {
		debuglog.Dropped(err, "reading a cached pass", "suite", p.ID.Suite)
		return nil, Miss{Reason: Damaged}
	}
	return hit, Miss{}
}

// Invalidate makes a miss of every pass so far of the package's code, whatever its flags. It is
// for a failure in a run that bypassed the cache, such as one with -count=1.
func (c *Cache) Invalidate(p *Package) {
	debuglog.Dropped(c.putFailure(p), "invalidating the cached passes", "suite", p.ID.Suite)
}

func (c *Cache) putFailure(p *Package) error {
	staging, err := c.Local.Scratch()
	if err != nil {
		return err
	}
	if err := cache.Commit(staging, time.Now()); err != nil {
		return err
	}
	return c.Local.Put(cache.Results, p.failureKey(), staging)
}

func (c *Cache) lastFailure(p *Package) (at time.Time) {
	_, err := cache.ReadEntry(c.Local.Entry(cache.Results, p.failureKey()), &at)
	if errors.Is(err, cache.ErrDamaged) {
		c.Invalidate(p)
		return time.Now()
	}
	return at
}

// lastPass is the latest pass that a checkout has stored for a package.
type lastPass struct {
	Key string
	At  time.Time
}

func lastPasses(local *cache.Run) *cache.Table[ID, lastPass] {
	return cache.OpenTable[ID, lastPass](local, "passes")
}

// LastPassed returns when this checkout last stored a pass of a package, under any key.
func LastPassed(local *cache.Run, id ID) (at time.Time, found bool) {
	last, found := lastPasses(local).Get(id)
	return last.At, found
}
