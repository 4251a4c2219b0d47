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
	shelf Kind
	key   string
	size  int64
	used  time.Time
}

func (c *Cache) entries(shelf Kind) []entry {
	listed, _ := os.ReadDir(c.path(string(shelf)))
	entries := make([]entry, 0, len(listed))
	for _, dir := range listed {
		if info, err := dir.Info(); err == nil {
			entries = append(entries, entry{shelf, dir.Name(), sizeOf(c.path(string(shelf), dir.Name())), info.ModTime()})
		}
	}
	return entries
}

func sizeOf(dir string) (size int64) {
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			size += info.Size()
		}
	}
	return size
}

func (e entry) outdated() bool { return e.shelf != Logs && !strings.HasPrefix(e.key, entryVersion) }

// Usage returns how many entries a shelf holds, and their size.
func (c *Cache) Usage(shelf Kind) (count int, size int64) {
	for _, entry := range c.entries(shelf) {
		count, size = count+1, size+entry.size
	}
	return count, size
}

// recountAfter bounds the drift of the running total, which two runs can update at once.
const recountAfter = 24 * time.Hour

// keepWithinSize keeps a running total, since measuring thousands of entries
// would take longer than a cached run.
func (c *Cache) keepWithinSize() (err error) {
	var total, counted int64
	data, _ := os.ReadFile(c.path("size"))
	_, unknown := fmt.Sscan(string(data), &total, &counted)
	// The first release leaves this file after each run, and entries of its own version.
	shared := os.Remove(c.path("trimmed-to")) == nil
	added := c.added.Swap(0)
	if total += added; unknown != nil || shared || total > c.MaxSize || time.Since(time.Unix(counted, 0)) > recountAfter {
		total, err = c.trim(c.MaxSize)
		counted = time.Now().Unix()
	} else if added == 0 {
		return nil
	}
	return errors.Join(err, os.WriteFile(c.path("size"), fmt.Appendln(nil, total, counted), 0o666))
}

// trim evicts outdated entries and the least recently used, and returns the size
// that is left. It spares the logs of live runs, which need nothing else: they hold
// links to their binaries.
func (c *Cache) trim(limit int64) (total int64, err error) {
	var entries []entry
	for _, shelf := range Kinds {
		entries = append(entries, c.entries(shelf)...)
	}
	for i, entry := range entries {
		if total += entry.size; entry.outdated() {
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
		if entry.shelf != Logs || !c.alive(entry.key) {
			total -= entry.size
			err = errors.Join(err, os.RemoveAll(c.path(string(entry.shelf), entry.key)))
		}
	}
	return total, err
}

// Clear removes every entry and all history. Runs in progress are not harmed.
func (c *Cache) Clear() error {
	c.removeDeadScratch()
	_, err := c.trim(-1)
	records, _ := os.ReadDir(c.path(historyDir))
	for _, record := range records {
		err = errors.Join(err, os.RemoveAll(filepath.Join(c.path(historyDir), record.Name())))
	}
	return err
}
