package passcache

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/hardlink"
	"github.com/plextest/plextest/internal/result"
)

const (
	// maxStoredFile keeps one loud package from filling the cache.
	maxStoredFile = 32 << 20
	// maxHeldInMemory is the most that a hit keeps in memory until it is replayed.
	maxHeldInMemory = 128 << 10
)

// Pass is a run of a package in which every selected test passed at its first attempt.
type Pass struct {
	Inputs    []inputs.Input `json:"inputs,omitempty"`
	Processes []Process      `json:"processes,omitempty"`
	// Profile is the coverage of a package without test files.
	Profile string `json:"profile,omitempty"`
}

// Process is one start of the test binary.
type Process struct {
	Tests   []string      `json:"tests"`
	Elapsed time.Duration `json:"elapsed_ns"`
	Repeats int           `json:"repeats"`
	// Rows is set for a process whose output does not give all its rows, as a Ginkgo suite's does not.
	Rows *Rows `json:"rows,omitempty"`
	// OutputFile and ProfileFile, which may be empty, are for Stage to copy. A Hit has methods for them.
	OutputFile  string `json:"-"`
	ProfileFile string `json:"-"`
}

// Rows are the verdicts of a process.
type Rows struct {
	Tests      []*result.Test `json:"tests"`
	Unselected []string       `json:"unselected,omitempty"`
}

// record is the value of a pass's cache entry.
type record struct {
	Pass
	At time.Time `json:"at"`
	// Files are the names of the entry's files that a replay reads, and Size is their sum.
	Files []string `json:"files,omitempty"`
	Size  int64    `json:"size,omitempty"`
}

func outputName(process int) string  { return fmt.Sprint("output-", process) }
func profileName(process int) string { return fmt.Sprint("profile-", process) }

// Staged is a pass that is ready to be stored.
type Staged struct {
	pkg *Package
	dir string
	at  time.Time
}

// Stage prepares a pass's cache entry, which no look-up finds before Store.
func (c *Cache) Stage(ctx context.Context, p *Package, pass Pass) (*Staged, error) {
	dir, err := c.Local.Scratch()
	if err != nil {
		return nil, err
	}
	r := record{Pass: pass, At: time.Now()}
	for i, process := range pass.Processes {
		if err := r.addFile(dir, outputName(i), process.OutputFile); err != nil {
			return nil, err
		}
		if err := r.addFile(dir, profileName(i), process.ProfileFile); err != nil {
			return nil, err
		}
	}
	if err := c.writeParts(ctx, p, pass.Inputs, dir); err != nil {
		return nil, err
	}
	if err := cache.Commit(dir, r); err != nil {
		return nil, err
	}
	return &Staged{pkg: p, dir: dir, at: r.At}, nil
}

func (r *record) addFile(dir, name, path string) error {
	if path == "" {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Size() > maxStoredFile {
		return errors.New("it printed too much")
	}
	r.Files = append(r.Files, name)
	r.Size += info.Size()
	return hardlink.OrCopy(path, filepath.Join(dir, name))
}

// Store puts a staged pass into the local cache.
func (c *Cache) Store(s *Staged) error {
	key := s.pkg.localKey()
	if err := c.Local.Put(cache.Results, key, s.dir); err != nil {
		return err
	}
	lastPasses(c.Local).Put(s.pkg.ID, lastPass{Key: key, At: s.at})
	c.markUnshared(s.pkg, s.at)
	return nil
}

// Hit is a valid pass, whose files no eviction can reach any more.
type Hit struct {
	Pass
	// Compiled holds what Package.Compiled returned on the machine that shared the pass.
	Compiled []digest.Digest

	at    time.Time
	files []string
	// The files are either in the directory pinned, or in held.
	pinned string
	held   map[string][]byte
}

func newHit(local *cache.Run, entry *cache.Entry, r record) (hit *Hit, err error) {
	hit = &Hit{Pass: r.Pass, at: r.At, files: r.Files, held: map[string][]byte{}}
	if r.Size > maxHeldInMemory {
		hit.pinned, err = entry.Pin(local)
		return hit, err
	}
	for _, name := range r.Files {
		hit.held[name], err = entry.Read(name)
		if err != nil {
			return nil, err
		}
	}
	return hit, nil
}

// CopyOutput writes what one of the pass's processes printed.
func (h *Hit) CopyOutput(w io.Writer, process int) error { return h.copy(w, outputName(process)) }

// CopyProfile writes the coverage profile of one of the pass's processes, if it has one.
func (h *Hit) CopyProfile(w io.Writer, process int) error { return h.copy(w, profileName(process)) }

func (h *Hit) copy(w io.Writer, name string) error {
	if !slices.Contains(h.files, name) {
		return nil
	}
	if h.pinned == "" {
		_, err := io.Copy(w, bytes.NewReader(h.held[name]))
		return err
	}
	file, err := os.Open(filepath.Join(h.pinned, name))
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}
