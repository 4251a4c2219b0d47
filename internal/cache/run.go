package cache

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
)

const scratchDir = "scratch"

// Run is one run's space in the cache: scratch files that go when it ends, and
// logs that stay for a while.
type Run struct {
	*Cache
	project, id string
	tables      sync.Map
	lock        *flock.Flock
	sequence    atomic.Int64
}

// Begin makes room for a run of the project at root.
func (c *Cache) Begin(root string) (*Run, error) {
	project := ProjectID(root)
	id := fmt.Sprintf("%s-%s-%s", project, time.Now().UTC().Format("20060102T150405.000"),
		strings.ToLower(rand.Text()[:4]))
	r := &Run{Cache: c, project: project, id: id, lock: flock.New(c.lockFile(id))}
	for _, dir := range []string{scratchDir, historyDir} {
		if err := os.MkdirAll(c.path(dir), 0o777); err != nil {
			return nil, unusable(err)
		}
	}
	// The lock comes first: a folder whose lock is free belongs to a dead run.
	if err := r.lock.Lock(); err != nil {
		return nil, unusable(err)
	}
	if err := errors.Join(os.Mkdir(c.path(scratchDir, id), 0o700), os.MkdirAll(c.path(string(Logs), id), 0o700)); err != nil {
		return nil, unusable(errors.Join(err, r.lock.Close()))
	}
	// Keeps a cache inside a checkout out of git status.
	_ = os.WriteFile(c.path(".gitignore"), []byte("*\n"), 0o666)
	return r, nil
}

func (c *Cache) lockFile(id string) string { return c.path(scratchDir, id+".lock") }

// alive reports whether the run with this id is still going.
func (c *Cache) alive(id string) bool {
	lock := flock.New(c.lockFile(id), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free && !errors.Is(err, os.ErrNotExist)
}

// Scratch returns a new folder that goes when the run ends, or with the next run
// if this one is killed. It is on the same file system as the shelves.
func (r *Run) Scratch() (string, error) {
	dir := r.path(scratchDir, r.id, fmt.Sprint(r.sequence.Add(1)))
	return dir, os.Mkdir(dir, 0o777)
}

var unsafeInName = regexp.MustCompile(`[^\w.-]+`)

// NewLog creates a file for the whole output of something called name.
func (r *Run) NewLog(name string) (*os.File, error) {
	name = unsafeInName.ReplaceAllString(name, "_")
	name = fmt.Sprintf("%d-%s.log", r.sequence.Add(1), name[max(0, len(name)-40):])
	return os.Create(r.path(string(Logs), r.id, name))
}

// Project returns the ProjectID of the run's repository.
func (r *Run) Project() string { return r.project }

// End removes the run's scratch files and brings the cache within its size.
func (r *Run) End() error {
	r.saveTables()
	err := os.RemoveAll(r.path(scratchDir, r.id))
	// Only an empty folder goes, so that a cached run pushes out no logs.
	if logs := r.path(string(Logs), r.id); os.Remove(logs) != nil {
		r.added.Add(sizeOf(logs))
	}
	err = errors.Join(err, r.tidy(), r.lock.Close())
	_ = os.Remove(r.lockFile(r.id))
	return err
}

// logsKept is how many runs of a project keep their logs.
const logsKept = 5

func (r *Run) tidy() error {
	r.removeDeadScratch()
	logs, _ := os.ReadDir(r.path(string(Logs)))
	seen := 0
	for i := len(logs) - 1; i >= 0; i-- {
		if id := logs[i].Name(); strings.HasPrefix(id, r.project) {
			if seen++; seen > logsKept && !r.alive(id) {
				_ = os.RemoveAll(r.path(string(Logs), id))
			}
		}
	}
	return r.keepWithinSize()
}

func (c *Cache) removeDeadScratch() {
	entries, _ := os.ReadDir(c.path(scratchDir))
	for _, entry := range entries {
		if entry.IsDir() && !c.alive(entry.Name()) {
			_ = os.RemoveAll(filepath.Join(c.path(scratchDir), entry.Name()))
			_ = os.Remove(c.lockFile(entry.Name()))
		}
	}
}
