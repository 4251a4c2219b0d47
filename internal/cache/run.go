package cache

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/atomicfile"
)

const scratchDir = "scratch"

// Run is one run's space in the cache: scratch files that are removed when it ends,
// and logs that are kept for a while.
type Run struct {
	*Cache
	project, id string
	tables      sync.Map
	lock        *flock.Flock
	sequence    atomic.Int64
	// logged counts the bytes of every Log, and logRoom is how many they may keep.
	logged  atomic.Int64
	logRoom func() int64
}

// Begin creates the directories for a run of the project at root.
func (c *Cache) Begin(root string) (*Run, error) {
	project := ProjectID(root)
	id := fmt.Sprintf("%s-%s-%s", project, time.Now().UTC().Format("20060102T150405.000"),
		strings.ToLower(rand.Text()[:4]))
	r := &Run{Cache: c, project: project, id: id, lock: flock.New(c.lockFile(id))}
	r.logRoom = sync.OnceValue(c.measureLogRoom)
	// What killed runs left may be taking the room that this one needs.
	c.removeDeadScratch()
	for _, dir := range []string{scratchDir, historyDir} {
		if err := os.MkdirAll(c.path(dir), 0o777); err != nil {
			return nil, unusable(err)
		}
	}
	// The lock comes first: a directory whose lock is free belongs to a dead run.
	if err := r.lock.Lock(); err != nil {
		return nil, unusable(err)
	}
	scratchErr := os.Mkdir(c.path(scratchDir, id), 0o700)
	logsErr := os.MkdirAll(c.path(string(Logs), id), 0o700)
	if err := errors.Join(scratchErr, logsErr); err != nil {
		return nil, unusable(errors.Join(err, r.lock.Close()))
	}
	// Keeps a cache inside a checkout out of git status.
	logDropped(os.WriteFile(c.path(".gitignore"), []byte("*\n"), 0o666), "writing the cache's .gitignore")
	return r, nil
}

func (c *Cache) lockFile(id string) string { return c.path(scratchDir, id+".lock") }

// alive reports whether the run with this id is still in progress.
func (c *Cache) alive(id string) bool {
	lock := flock.New(c.lockFile(id), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	logDropped(err, "testing a run's lock", "run", id)
	return !free && !errors.Is(err, os.ErrNotExist)
}

// Scratch returns a new directory that is removed when the run ends, or by the next
// run if this one is killed. It is on the same file system as the entries.
func (r *Run) Scratch() (string, error) {
	dir := r.path(scratchDir, r.id, fmt.Sprint(r.sequence.Add(1)))
	return dir, os.Mkdir(dir, 0o777)
}

var unsafeInName = regexp.MustCompile(`[^\w.-]+`)

// NewLog creates a log file with no limit, for a process that needs a descriptor. Otherwise, use StartLog.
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
	err := r.removeScratch(r.id)
	// Only an empty directory is removed, so that a fully cached run evicts no logs.
	logs := r.path(string(Logs), r.id)
	if err := os.Remove(logs); err != nil {
		r.added.Add(sizeOf(logs))
	}
	err = errors.Join(err, r.tidy(), r.lock.Close())
	logDropped(os.Remove(r.lockFile(r.id)), "removing the run's lock")
	return err
}

// logsKept is how many runs of a project keep their logs.
const logsKept = 5

func (r *Run) tidy() error {
	r.removeDeadScratch()
	atomicfile.Sweep(r.path(historyDir))
	logs := readDir(r.path(string(Logs)))
	seen := 0
	for i := len(logs) - 1; i >= 0; i-- {
		if id := logs[i].Name(); strings.HasPrefix(id, r.project) {
			seen++
			if seen > logsKept && !r.alive(id) {
				logDropped(os.RemoveAll(r.path(string(Logs), id)), "removing old logs")
			}
		}
	}
	return r.keepWithinSize()
}

func (c *Cache) removeDeadScratch() {
	for _, entry := range readDir(c.path(scratchDir)) {
		if entry.IsDir() && !c.alive(entry.Name()) {
			logDropped(c.removeScratch(entry.Name()), "removing a dead run's files")
			logDropped(os.Remove(c.lockFile(entry.Name())), "removing a dead run's lock")
		}
	}
}
