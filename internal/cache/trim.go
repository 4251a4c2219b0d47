package cache

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

type entry struct {
	kind Kind
	key  string
	size int64
	used time.Time
}

// readDir returns the entries of a directory, as far as they can be read.
func readDir(dir string) []os.DirEntry {
	entries, err := os.ReadDir(dir)
	logDropped(err, "listing a directory of the cache")
	return entries
}

func (c *Cache) entries(kind Kind) []entry {
	listed := readDir(c.path(string(kind)))
	entries := make([]entry, 0, len(listed))
	for _, dir := range listed {
		if info, err := dir.Info(); err == nil {
			entries = append(entries, entry{kind, dir.Name(), sizeOf(c.path(string(kind), dir.Name())), info.ModTime()})
		}
	}
	return entries
}

func sizeOf(dir string) (size int64) {
	for _, file := range readDir(dir) {
		if info, err := file.Info(); err == nil {
			size += info.Size()
		}
	}
	return size
}

func (e entry) outdated() bool { return e.kind != Logs && !strings.HasPrefix(e.key, entryVersion) }

// Usage returns how many entries of a kind there are, and their size.
func (c *Cache) Usage(kind Kind) (count int, size int64) {
	for _, entry := range c.entries(kind) {
		count++
		size += entry.size
	}
	return count, size
}

// recountAfter bounds the drift of the running total, which two runs can update at once.
const recountAfter = 24 * time.Hour

// keepWithinSize keeps a running total, since measuring thousands of entries
// would take longer than a cached run.
func (c *Cache) keepWithinSize() (err error) {
	var total, counted int64
	var version string
	data, _ := os.ReadFile(c.path("size"))
	_, parseErr := fmt.Sscan(string(data), &total, &counted, &version)
	// The first release leaves this file after each run, and entries of its own version.
	usedByFirstRelease := os.Remove(c.path("trimmed-to")) == nil
	usedByOtherRelease := usedByFirstRelease || version != entryVersion
	added := c.added.Swap(0)
	total += added
	totalIsStale := parseErr != nil || usedByOtherRelease || time.Since(time.Unix(counted, 0)) > recountAfter
	if totalIsStale || total > c.MaxSize {
		total, err = c.trim(c.MaxSize)
		counted = time.Now().Unix()
	} else if added == 0 {
		return nil
	}
	return errors.Join(err, os.WriteFile(c.path("size"), fmt.Appendln(nil, total, counted, entryVersion), 0o666))
}

// trim evicts outdated entries and the least recently used, and returns the size
// that is left. It spares the logs of live runs, which need nothing else: they hold
// links to their binaries.
func (c *Cache) trim(limit int64) (total int64, err error) {
	var entries []entry
	for _, kind := range Kinds {
		entries = append(entries, c.entries(kind)...)
	}
	for i, entry := range entries {
		total += entry.size
		if entry.outdated() {
			entries[i].used = time.Time{}
		}
	}
	// A cache that is just full would have to be measured after every run.
	if total > limit {
		limit -= limit / 10
	}
	slices.SortFunc(entries, func(a, b entry) int { return a.used.Compare(b.used) })
	for _, entry := range entries {
		if total <= limit && !entry.outdated() {
			break
		}
		if entry.kind != Logs || !c.alive(entry.key) {
			total -= entry.size
			err = errors.Join(err, os.RemoveAll(c.path(string(entry.kind), entry.key)))
		}
	}
	return total, err
}

// Clear removes every entry and all history. Runs in progress are not harmed.
func (c *Cache) Clear() error {
	c.removeDeadScratch()
	_, err := c.trim(-1)
	for _, record := range readDir(c.path(historyDir)) {
		err = errors.Join(err, os.RemoveAll(filepath.Join(c.path(historyDir), record.Name())))
	}
	return err
}
