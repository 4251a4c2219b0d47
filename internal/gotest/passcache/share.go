package passcache

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
)

// sharedPass is a pass as another machine gets it. It never holds a binary.
type sharedPass struct {
	Record record            `json:"record"`
	Files  map[string][]byte `json:"files,omitempty"`
	// Compiled says which imports compiled there, so that they need not be compiled here.
	Compiled []digest.Digest `json:"compiled,omitempty"`
}

// uploaded holds the time of the pass that the shared store is known to have under each key.
func (c *Cache) uploaded() *cache.Table[digest.Digest, time.Time] {
	return cache.OpenTable[digest.Digest, time.Time](c.Local, "shared-"+digest.Of(c.Shared.Location).String())
}

func sharedKeys(packages []*Package) (keys []string) {
	for _, p := range packages {
		keys = append(keys, p.Key.Digest().String())
	}
	return keys
}

// Fetch looks packages up in the shared store, and copies the hits to the local cache.
// It returns a hit or nil for each package.
func (c *Cache) Fetch(ctx context.Context, packages []*Package) []*Hit {
	hits := make([]*Hit, len(packages))
	if c.Shared == nil {
		return hits
	}
	dirs := make([]string, len(packages))
	compiled := make([][]digest.Digest, len(packages))
	c.Shared.Get(ctx, sharedKeys(packages), func(i int, data []byte) {
		var err error
		dirs[i], compiled[i], err = c.unpack(data)
		debuglog.Dropped(err, "unpacking a shared pass", "suite", packages[i].ID.Suite)
	})
	for i, p := range packages {
		if dirs[i] == "" {
			continue
		}
		hit, _ := c.check(ctx, p, dirs[i])
		if hit == nil {
			continue
		}
		hit.Compiled = compiled[i]
		hits[i] = hit
		c.uploaded().Put(p.Key.Digest(), hit.at)
		debuglog.Dropped(c.Local.Put(cache.Results, p.localKey(), dirs[i]), "keeping a shared pass", "suite", p.ID.Suite)
	}
	return hits
}

// unpack makes a local entry of a shared one, and returns its directory.
func (c *Cache) unpack(data []byte) (dir string, compiled []digest.Digest, err error) {
	var pass sharedPass
	if err := json.Unmarshal(data, &pass); err != nil {
		return "", nil, err
	}
	dir, err = c.Local.Scratch()
	if err != nil {
		return "", nil, err
	}
	for _, name := range pass.Record.Files {
		if !filepath.IsLocal(name) {
			return "", nil, fmt.Errorf("%q is no name for a file of a pass", name)
		}
		if err := os.WriteFile(filepath.Join(dir, name), pass.Files[name], 0o666); err != nil {
			return "", nil, err
		}
	}
	if err := cache.Commit(dir, pass.Record); err != nil {
		return "", nil, err
	}
	return dir, pass.Compiled, nil
}

func (c *Cache) markUnshared(p *Package) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unshared = append(c.unshared, p)
}

// Share uploads the passes that hit or were stored in this run, and that the shared store may lack.
func (c *Cache) Share(ctx context.Context) {
	c.mu.Lock()
	packages := c.unshared
	c.unshared = nil
	c.mu.Unlock()
	if c.Shared == nil || !c.Shared.Writable {
		return
	}
	passedAt := make([]time.Time, len(packages))
	content := func(i int) (data []byte) {
		var err error
		data, passedAt[i], err = c.pack(packages[i])
		debuglog.Dropped(err, "packing a pass to share", "suite", packages[i].ID.Suite)
		return data
	}
	done := func(i int) { c.uploaded().Put(packages[i].Key.Digest(), passedAt[i]) }
	c.Shared.Put(ctx, sharedKeys(packages), content, done)
}

// pack returns no data for a pass that the shared store has.
func (c *Cache) pack(p *Package) (data []byte, passedAt time.Time, err error) {
	pass := sharedPass{Files: map[string][]byte{}}
	entry, err := cache.ReadEntry(c.Local.Entry(cache.Results, p.localKey()), &pass.Record)
	if err != nil {
		return nil, passedAt, err
	}
	passedAt = pass.Record.At
	if uploaded, _ := c.uploaded().Get(p.Key.Digest()); uploaded.Equal(passedAt) {
		return nil, passedAt, nil
	}
	for _, name := range pass.Record.Files {
		pass.Files[name], err = entry.Read(name)
		if err != nil {
			return nil, passedAt, err
		}
	}
	pass.Compiled = p.Compiled()
	data, err = json.Marshal(pass)
	return data, passedAt, err
}
