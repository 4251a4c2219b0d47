// Package snapshot holds files as one run first saw them, and reports which of them
// have changed during the run.
package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/repo"
)

// Stamp is what the file system says of a file without reading it.
type Stamp struct {
	Mode                    fs.FileMode
	Size, Modified, Changed int64
	Inode                   uint64
}

// File is what a path leads to, through any links.
type File struct {
	Stamp
	// Digest is that of a regular file's content. It is zero for a missing file.
	Digest digest.Digest
	// Link is what the path itself holds, if it is a symbolic link.
	Link string
}

// Exists reports whether there was anything at the path.
func (f File) Exists() bool { return !f.Digest.IsZero() }

// Index caches digests from earlier runs, so that a file whose stamp is unchanged need not be read.
type Index interface {
	Get(path string) (File, bool)
	Put(path string, file File)
}

const (
	// clockTick is how far a file's time can lag behind the clock.
	clockTick = 10 * time.Millisecond
	// coarsestTick is that of a file system that keeps only every other second.
	coarsestTick = 2 * time.Second
	// largestRead is the size above which a file is identified by its size and time, not its content.
	largestRead = 32 << 20
)

// Snapshot is the files as one run first saw them. It is safe for concurrent use. Each run needs a new one.
type Snapshot struct {
	Root string
	// Top returns the top directory of the git checkout, which is above Root in a monorepo.
	Top func() string
	// IsOutput reports the files that are no test's input, such as plextest's reports.
	IsOutput func(path string) bool

	since time.Time
	index Index
	files onceMap[File]
	names onceMap[[]string]
	trees onceMap[*Tree]
	// listed holds the directories whose names are known from before any test ran.
	listed sync.Map
}

// New starts a snapshot. Call it before anything reads the files whose changes it is to detect.
func New(root string, index Index, isOutput func(string) bool) *Snapshot {
	top := sync.OnceValue(func() string { return repo.Top(context.Background(), root) })
	return &Snapshot{Root: root, Top: top, IsOutput: isOutput, since: time.Now(), index: index}
}

// Renewed returns a new snapshot of the same repository.
func (s *Snapshot) Renewed() *Snapshot {
	return &Snapshot{Root: s.Root, Top: s.Top, IsOutput: s.IsOutput, since: time.Now(), index: s.index}
}

// File returns a file as it was when it was first asked for.
func (s *Snapshot) File(path string) File {
	return s.files.get(path, func() File { return s.read(path) })
}

func (s *Snapshot) read(path string) File {
	stamp, err := stampOf(path, false)
	if err != nil || stamp.Mode.IsRegular() || stamp.Mode.IsDir() {
		return s.readStamped(path, stamp, err)
	}
	stamp, err = stampOf(path, true)
	file := s.readStamped(path, stamp, err)
	file.Link, _ = os.Readlink(path)
	return file
}

func (s *Snapshot) readStamped(path string, stamp Stamp, err error) File {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return File{Digest: digest.Of("forbidden")}
	case err != nil:
		return File{}
	case !stamp.Mode.IsRegular():
		return File{Stamp: stamp, Digest: digest.Of(stamp.Mode.Type().String())}
	case stamp.Size > largestRead:
		return File{Stamp: stamp, Digest: digest.Of(fmt.Sprint(stamp.Size, stamp.Modified))}
	}
	if earlier, _ := s.index.Get(path); earlier.Stamp == stamp && stampsAreProof {
		return earlier
	}
	file := File{Stamp: stamp}
	opened, err := os.Open(path)
	if err == nil {
		defer opened.Close()
		file.Digest, err = digest.Reader(opened)
	}
	if err != nil {
		debuglog.Dropped(err, "hashing a file")
		return File{Stamp: stamp, Digest: digest.Of("unreadable")}
	}
	// A second edit within one tick of the first would leave the stamp as it is.
	if s.older(stamp) {
		s.index.Put(path, file)
	}
	return file
}

// Content returns a file's bytes, if they are still those that File has seen.
func (s *Snapshot) Content(path string) (data []byte, same bool) {
	seen := s.File(path)
	data, err := os.ReadFile(path)
	return data, err == nil && digest.Bytes(data) == seen.Digest
}

// Untouched reports whether a path is there and has not changed since the snapshot began.
func (s *Snapshot) Untouched(path string) bool {
	stamp, err := stampOf(path, false)
	if err == nil && stamp.Mode&fs.ModeSymlink != 0 && s.older(stamp) {
		stamp, err = stampOf(path, true)
		if err != nil {
			return true
		}
	}
	return err == nil && s.older(stamp)
}

func (s *Snapshot) older(stamp Stamp) bool {
	changed := time.Unix(0, stamp.Changed)
	tick := clockTick
	if changed.Nanosecond() == 0 {
		tick = coarsestTick
	}
	return changed.Add(tick).Before(s.since)
}

// Rewritten reports whether a file that was written during the run holds again
// what it held when the snapshot began.
func (s *Snapshot) Rewritten(path string) bool {
	first := s.File(path)
	return first.Exists() && s.older(first.Stamp) && s.read(path).Digest == first.Digest
}

func exists(path string) bool {
	_, err := stampOf(path, false)
	return err == nil
}

// onceMap computes each value once.
type onceMap[V any] struct{ values sync.Map }

func (m *onceMap[V]) get(key string, compute func() V) V {
	value, known := m.values.Load(key)
	if !known {
		value, _ = m.values.LoadOrStore(key, sync.OnceValue(compute))
	}
	return value.(func() V)()
}
