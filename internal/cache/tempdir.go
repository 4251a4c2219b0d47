package cache

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// tempDirPrefix is the go command's own. Programs look for it in their path to learn that they are a test.
const tempDirPrefix = "go-build"

// tempDirNote is the file in a run's scratch space that names its directories outside the cache, one a line.
const tempDirNote = "temp-dirs"

// GoBuildDir returns a new directory in parent that is named like the go command's work directory.
// It is removed with the run's scratch space, also after the run was killed.
func (r *Run) GoBuildDir(parent string) (string, error) {
	note, err := os.OpenFile(r.path(scratchDir, r.id, tempDirNote), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(parent, tempDirPrefix)
	if err == nil {
		_, err = note.WriteString(dir + "\n")
	}
	return dir, errors.Join(err, note.Close())
}

// removeScratch removes a run's scratch space, and its directories outside the cache.
func (c *Cache) removeScratch(id string) error {
	note, err := os.ReadFile(c.path(scratchDir, id, tempDirNote))
	logDropped(err, "reading the names of a run's temporary directories")
	for dir := range strings.SplitSeq(string(note), "\n") {
		if filepath.IsAbs(dir) && strings.HasPrefix(filepath.Base(dir), tempDirPrefix) {
			logDropped(os.RemoveAll(dir), "removing a run's temporary directory")
		}
	}
	return os.RemoveAll(c.path(scratchDir, id))
}
