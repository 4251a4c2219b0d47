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

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
)

// layout is the version of everything under the cache's directory.
const layout = "v1"

// Kind is a kind of entry. An entry is a directory that appears atomically, by a
// rename, and can be evicted at any time.
type Kind string

// The kinds. Each has its own directory.
const (
	Binaries Kind = "binaries"
	Results  Kind = "results"
	// Sources holds what was derived from source: package graphs and parsed files.
	Sources Kind = "sources"
	Logs    Kind = "logs"
)

// Kinds lists them all.
var Kinds = []Kind{Binaries, Results, Sources, Logs}

// entryVersion starts the name of each entry. Those of any other version are
// misses, and are removed.
const entryVersion = "4-"

// Cache is the store in one directory.
type Cache struct {
	// Dir is the directory that the user chose, or the default one.
	Dir     string
	MaxSize int64
	// added counts the bytes of the entries that this process has put.
	added atomic.Int64
}

// Open returns the cache in dir, or in the user's cache directory if dir is empty.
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

// logDropped records an error that the cache carries on without. A missing file is expected, and is not logged.
func logDropped(err error, doing string, attrs ...any) {
	if !errors.Is(err, os.ErrNotExist) {
		debuglog.Dropped(err, doing, attrs...)
	}
}

func (c *Cache) path(elems ...string) string {
	return filepath.Join(c.Dir, layout, filepath.Join(elems...))
}

// ProjectID identifies a repository on this machine by its root.
func ProjectID(root string) string {
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(root)))[:12]
}

// StateDir returns a directory that is never evicted or cleared, for what has to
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

// Entry returns the directory of an entry, which may not exist, and marks it as used.
func (c *Cache) Entry(kind Kind, key string) string {
	dir := c.path(string(kind), entryVersion+key)
	now := time.Now()
	logDropped(os.Chtimes(dir, now, now), "marking a cache entry as used")
	return dir
}

// Put moves a staging directory from a run's scratch space into the cache,
// replacing any entry with that key.
func (c *Cache) Put(kind Kind, key, staging string) error {
	c.added.Add(sizeOf(staging))
	dir := c.path(string(kind), entryVersion+key)
	if os.Rename(staging, dir) == nil {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	logDropped(os.Rename(dir, staging+".replaced"), "moving aside a cache entry to replace it")
	if err := os.Rename(staging, dir); err != nil && !errors.Is(err, os.ErrExist) {
		return err
	}
	return nil
}
