package passcache

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
)

// sharedName is the file that holds a sharedPass, beside the pass's own files. An entry never holds a binary.
const sharedName = "pass.json"

// sharedPass is a pass as another machine gets it.
type sharedPass struct {
	Record record `json:"record"`
	// Compiled says which imports compiled there, so that they need not be compiled here.
	Compiled []digest.Digest `json:"compiled,omitempty"`
}

// validPass is a pass that hit or was stored in this run.
type validPass struct {
	pkg *Package
	at  time.Time
}

// uploaded holds the time of the pass that the shared store was last known to have under each key.
func (c *Cache) uploaded() *cache.Table[digest.Digest, time.Time] {
	return cache.OpenTable[digest.Digest, time.Time](c.Local, "shared-"+digest.Of(c.Shared.Location).String())
}

// Fetch looks packages up in the shared store, and copies the hits to the local cache.
// It returns a hit or nil for each package.
func (c *Cache) Fetch(ctx context.Context, packages []*Package) []*Hit {
	hits := make([]*Hit, len(packages))
	if c.Shared == nil || len(packages) == 0 {
		return hits
	}
	scratch, err := c.Local.Scratch()
	if err != nil {
		debuglog.Dropped(err, "fetching shared passes")
		return hits
	}
	var keys []string
	for _, p := range packages {
		keys = append(keys, p.Key.Digest().String())
	}
	for i, dir := range c.Shared.Get(ctx, keys, scratch) {
		if dir != "" {
			hits[i], err = c.adopt(ctx, packages[i], dir)
			debuglog.Dropped(err, "using a shared pass", "suite", packages[i].ID.Suite)
		}
	}
	return hits
}

// adopt makes a local entry of a downloaded pass, if that is valid here.
func (c *Cache) adopt(ctx context.Context, p *Package, dir string) (*Hit, error) {
	data, err := os.ReadFile(filepath.Join(dir, sharedName))
	if err != nil {
		return nil, err
	}
	var pass sharedPass
	if err := json.Unmarshal(data, &pass); err != nil {
		return nil, err
	}
	if err := os.Remove(filepath.Join(dir, sharedName)); err != nil {
		return nil, err
	}
	if err := cache.Commit(dir, pass.Record); err != nil {
		return nil, err
	}
	hit, _ := c.check(ctx, p, dir)
	if hit == nil {
		return nil, nil
	}
	hit.Compiled = pass.Compiled
	c.uploaded().Put(p.Key.Digest(), hit.at)
	return hit, c.Local.Put(cache.Results, p.localKey(), dir)
}

func (c *Cache) markUnshared(p *Package, at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unshared = append(c.unshared, validPass{p, at})
}

// Share uploads the passes that hit or were stored in this run, and that the shared store lacks.
func (c *Cache) Share(ctx context.Context) {
	c.mu.Lock()
	passes := c.unshared
	c.unshared = nil
	c.mu.Unlock()
	if c.Shared == nil || !c.Shared.Writable {
		return
	}
	passes = c.lacking(ctx, passes)
	scratch, err := c.Local.Scratch()
	if err != nil {
		debuglog.Dropped(err, "sharing passes")
		return
	}
	filesOf := func(i int) (shared.Files, error) { return c.filesToShare(passes[i].pkg) }
	for i, written := range c.Shared.Put(ctx, keysOf(passes), scratch, filesOf) {
		if written {
			c.uploaded().Put(passes[i].pkg.Key.Digest(), passes[i].at)
		}
	}
}

func keysOf(passes []validPass) (keys []string) {
	for _, pass := range passes {
		keys = append(keys, pass.pkg.Key.Digest().String())
	}
	return keys
}

// lacking returns the passes that were never uploaded, and those that have expired from the store since.
func (c *Cache) lacking(ctx context.Context, passes []validPass) (lacking []validPass) {
	var sent []validPass
	for _, pass := range passes {
		if at, _ := c.uploaded().Get(pass.pkg.Key.Digest()); at.Equal(pass.at) {
			sent = append(sent, pass)
		} else {
			lacking = append(lacking, pass)
		}
	}
	for i, has := range c.Shared.Has(ctx, keysOf(sent)) {
		if !has {
			lacking = append(lacking, sent[i])
		}
	}
	return lacking
}

func (c *Cache) filesToShare(p *Package) (shared.Files, error) {
	var pass sharedPass
	entry, err := cache.ReadEntry(c.Local.Entry(cache.Results, p.localKey()), &pass.Record)
	if err != nil {
		return nil, err
	}
	dir, err := entry.Pin(c.Local)
	if err != nil {
		return nil, err
	}
	if p.Compiled != nil {
		pass.Compiled = p.Compiled()
	}
	data, err := json.Marshal(pass)
	if err != nil {
		return nil, err
	}
	files := shared.Files{}
	for _, name := range append(pass.Record.Files, sharedName) {
		files[name] = filepath.Join(dir, name)
	}
	return files, os.WriteFile(files[sharedName], data, 0o666)
}
