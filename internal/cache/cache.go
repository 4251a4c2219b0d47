// Package cache is plextest's per-user store: kept test binaries, passing
// results, logs and history. Any number of runs can use it at once.
package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/plextest/plextest/internal/fault"
)

// layout is the version of everything under the cache's folder.
const layout = "v1"

// Kind is a kind of entry. An entry is a folder that appears whole, by a
// rename, and can be evicted at any time.
type Kind string

// The shelves.
const (
	Binaries Kind = "binaries"
	Results  Kind = "results"
	// Sources holds what was worked out from source: package graphs and parsed files.
	Sources Kind = "sources"
	Logs    Kind = "logs"
)

// Kinds lists them all.
var Kinds = []Kind{Binaries, Results, Sources, Logs}

// entryVersion starts the name of each entry. Those of any other version are
// misses, and are removed.
const entryVersion = "3-"

// Cache is the store in one folder.
type Cache struct {
	// Dir is the folder that the user named, or the default one.
	Dir     string
	MaxSize int64
	// added counts the bytes of the entries that this process has put.
	added atomic.Int64
}

// Open returns the cache in dir, or in the user's cache folder if dir is empty.
// It creates nothing.
func Open(dir string, maxSize int64) (*Cache, error) {
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return nil, unusable(err)
		}
		dir = filepath.Join(base, "plextest")
	}
	return &Cache{Dir: dir, MaxSize: maxSize}, nil
}

func unusable(err error) error {
	return fault.Environment("cannot use the cache: %w; set PLEXTEST_CACHE_DIR to a folder that you can write", err)
}

func (c *Cache) path(elems ...string) string {
	return filepath.Join(c.Dir, layout, filepath.Join(elems...))
}

// ProjectID names a repository on this machine by its root.
func ProjectID(root string) string {
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(root)))[:12]
}

// StateDir returns a folder that is never evicted or cleared, for what has to
// outlive a run, such as locks and a kept cluster's kubeconfig.
func (c *Cache) StateDir(elems ...string) (string, error) {
	dir := c.path("state", filepath.Join(elems...))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", unusable(err)
	}
	return dir, nil
}

const historyDir = "history"

// HistoryFile returns where a tier of a project keeps its history.
func (c *Cache) HistoryFile(root, tier string) string {
	return c.path(historyDir, ProjectID(root)+"-"+tier+".json")
}

// Entry returns the folder of an entry, which may not exist, and marks it as used.
func (c *Cache) Entry(shelf Kind, key string) string {
	dir := c.path(string(shelf), entryVersion+key)
	now := time.Now()
	_ = os.Chtimes(dir, now, now)
	return dir
}

// Put moves a folder from a run's scratch space onto a shelf, in place of any
// entry with that key.
func (c *Cache) Put(shelf Kind, key, draft string) error {
	c.added.Add(sizeOf(draft))
	dir := c.path(string(shelf), entryVersion+key)
	if os.Rename(draft, dir) == nil {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	_ = os.Rename(dir, draft+".replaced")
	if err := os.Rename(draft, dir); err != nil && !errors.Is(err, os.ErrExist) {
		return err
	}
	return nil
}
