package cache

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"
)

type entry struct {
	shelf Shelf
	key   string
	size  int64
	used  time.Time
}

func (c *Cache) entries(shelf Shelf) []entry {
	listed, _ := os.ReadDir(c.path(string(shelf)))
	entries := make([]entry, 0, len(listed))
	for _, dir := range listed {
		info, err := dir.Info()
		if err != nil {
			continue
		}
		found := entry{shelf: shelf, key: dir.Name(), used: info.ModTime()}
		files, _ := os.ReadDir(c.path(string(shelf), dir.Name()))
		for _, file := range files {
			if info, err := file.Info(); err == nil {
				found.size += info.Size()
			}
		}
		entries = append(entries, found)
	}
	return entries
}

// Usage returns how many entries a shelf holds, and their size.
func (c *Cache) Usage(shelf Shelf) (count int, size int64) {
	for _, entry := range c.entries(shelf) {
		count, size = count+1, size+entry.size
	}
	return count, size
}

// trim evicts the least recently used entries. It spares the logs of live runs,
// which need nothing else: they hold links to their binaries.
func (c *Cache) trim(limit int64) error {
	entries := slices.Concat(c.entries(Binaries), c.entries(Results), c.entries(Logs))
	var total int64
	for _, entry := range entries {
		total += entry.size
	}
	slices.SortFunc(entries, func(a, b entry) int { return a.used.Compare(b.used) })
	var err error
	for _, entry := range entries {
		if total <= limit {
			break
		}
		if entry.shelf != Logs || !c.alive(entry.key) {
			total -= entry.size
			err = errors.Join(err, os.RemoveAll(c.path(string(entry.shelf), entry.key)))
		}
	}
	return err
}

// Clear removes every entry and all history. Runs in progress are not harmed.
func (c *Cache) Clear() error {
	c.removeDeadScratch()
	err := c.trim(-1)
	records, _ := os.ReadDir(c.path(historyDir))
	for _, record := range records {
		err = errors.Join(err, os.RemoveAll(filepath.Join(c.path(historyDir), record.Name())))
	}
	return err
}
