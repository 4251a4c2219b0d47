package cache

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	// goBuildPrefix is the go command's own. Programs look for it in their path to learn that they are a test.
	goBuildPrefix = "go-build"
	ownPrefix     = "plextest-"
)

// tempDirNote is the file in a run's scratch space that names its directories outside the cache, one a line.
const tempDirNote = "temp-dirs"

// GoBuildDir returns a new directory in parent that is named like the go command's work directory.
// It is removed with the run's scratch space, also after the run was killed.
func (r *Run) GoBuildDir(parent string) (string, error) { return r.makeNoted(parent, goBuildPrefix) }

// TempDir returns a new directory among the system's temporary files, which is removed in the same way.
func (r *Run) TempDir() (string, error) { return r.makeNoted("", ownPrefix) }

func (r *Run) makeNoted(parent, prefix string) (string, error) {
	dir, err := os.MkdirTemp(parent, prefix)
	if err != nil {
		return "", err
	}
	// Without a note the directory still works, so a full cache need not fail a test.
	logDropped(r.noteTempDir(dir), "noting a temporary directory")
	return dir, nil
}

func (r *Run) noteTempDir(dir string) error {
	note, err := os.OpenFile(r.path(scratchDir, r.id, tempDirNote), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	_, err = note.WriteString(dir + "\n")
	return errors.Join(err, note.Close())
}

// removeScratch removes a run's scratch space, and its directories outside the cache.
func (c *Cache) removeScratch(id string) error {
	note, err := os.ReadFile(c.path(scratchDir, id, tempDirNote))
	logDropped(err, "reading the names of a run's temporary directories")
	for dir := range strings.SplitSeq(string(note), "\n") {
		name := filepath.Base(dir)
		if filepath.IsAbs(dir) && (strings.HasPrefix(name, goBuildPrefix) || strings.HasPrefix(name, ownPrefix)) {
			logDropped(RemoveTree(dir), "removing a run's temporary directory")
		}
	}
	return os.RemoveAll(c.path(scratchDir, id))
}

// RemoveTree is os.RemoveAll that also removes the read-only directories which tests of permissions leave.
func RemoveTree(dir string) error {
	if os.RemoveAll(dir) == nil {
		return nil
	}
	// The second RemoveAll reports whatever goes wrong here.
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	return os.RemoveAll(dir)
}
