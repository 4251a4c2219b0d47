// Package shared is a store of small entries that many machines use: a directory, or
// an S3 bucket. Whatever goes wrong with it is one warning and a miss. Entries pass
// through temporary files, so their size costs no memory.
package shared

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
)

// layout is the version of the store's format, and starts each entry's name.
const layout = "v2"

// backend stores bytes by name. Its get and stat return fs.ErrNotExist for a name that it lacks.
type backend interface {
	get(ctx context.Context, name string) (io.ReadCloser, error)
	stat(ctx context.Context, name string) error
	put(ctx context.Context, name string, content *io.SectionReader) error
}

// Store is a shared cache. It is safe for concurrent use.
type Store struct {
	Location string
	Writable bool

	backend backend
	warn    func(error)
	down    atomic.Bool
}

// Open returns the store in an absolute directory or at s3://bucket/prefix. It does
// not touch the store. warn is called at most once.
func Open(location string, writable bool, warn func(format string, args ...any)) (s *Store, err error) {
	var once sync.Once
	s = &Store{Location: location, Writable: writable, backend: directory{location, writable}, warn: func(err error) {
		once.Do(func() { warn("the shared cache %s %v; tests that it would have spared will run", location, err) })
	}}
	switch scheme, rest, isURL := strings.Cut(location, "://"); {
	case isURL && scheme == "s3" && rest != "" && rest[0] != '/':
		s.backend, err = openBucket(rest)
	case isURL:
		err = errors.New("want a folder, or s3://bucket/prefix")
	}
	if err != nil {
		return nil, fault.Usage("cache.shared: %s: %w", location, err)
	}
	return s, nil
}

func nameOf(key string) string { return layout + "/" + key[:2] + "/" + key }

func archivePath(scratch string, i int) string { return filepath.Join(scratch, strconv.Itoa(i)+".tgz") }

// Get downloads entries into an empty scratch directory. For each key it returns
// the directory of the entry's files, or "" for a miss.
func (s *Store) Get(ctx context.Context, keys []string, scratch string) []string {
	found := s.batch(ctx, "cannot be read", len(keys), func(ctx context.Context, i int, d *deadline) (bool, error) {
		body, err := s.backend.get(ctx, nameOf(keys[i]))
		if errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		defer body.Close()
		return true, writeFile(archivePath(scratch, i), io.TeeReader(io.LimitReader(body, maxPacked), d))
	})
	dirs := make([]string, len(keys))
	onEveryCPU(ctx, len(keys), func(i int) {
		if !found[i] {
			return
		}
		dir := filepath.Join(scratch, strconv.Itoa(i))
		if err := unpackFile(archivePath(scratch, i), keys[i], dir); err != nil {
			debuglog.Dropped(err, "reading from the shared cache", "key", keys[i])
			s.warn(errDamaged)
			return
		}
		dirs[i] = dir
	})
	return dirs
}

func unpackFile(path, key, dir string) error {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return unpack(file, key, dir)
}

// Has reports which entries the store is known to have.
func (s *Store) Has(ctx context.Context, keys []string) []bool {
	return s.batch(ctx, "cannot be read", len(keys), func(ctx context.Context, i int, _ *deadline) (bool, error) {
		err := s.backend.stat(ctx, nameOf(keys[i]))
		if errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		return err == nil, err
	})
}

// Put uploads entries through an empty scratch directory, and reports which it has written.
// filesOf is called from several goroutines.
func (s *Store) Put(ctx context.Context, keys []string, scratch string, filesOf func(i int) (Files, error)) []bool {
	if !s.Writable || s.down.Load() {
		return make([]bool, len(keys))
	}
	// Packing comes first, so that it does not count against the store's time.
	sizes := make([]int64, len(keys))
	onEveryCPU(ctx, len(keys), func(i int) {
		files, err := filesOf(i)
		if err == nil {
			sizes[i], err = packFile(archivePath(scratch, i), keys[i], files)
		}
		debuglog.Dropped(err, "packing an entry for the shared cache", "key", keys[i])
	})
	uploading := semaphore.NewWeighted(maxUploading)
	return s.batch(ctx, "cannot be written", len(keys), func(ctx context.Context, i int, d *deadline) (bool, error) {
		if sizes[i] == 0 {
			return false, nil
		}
		weight := min(sizes[i], maxUploading)
		if err := uploading.Acquire(ctx, weight); err != nil {
			return false, err
		}
		defer uploading.Release(weight)
		file, err := os.Open(archivePath(scratch, i))
		if err != nil {
			return false, err
		}
		defer file.Close()
		d.allow(sizes[i])
		return true, s.backend.put(ctx, nameOf(keys[i]), io.NewSectionReader(file, 0, sizes[i]))
	})
}

func packFile(path, key string, files Files) (size int64, err error) {
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if err := pack(file, key, files); err != nil {
		return 0, err
	}
	size, err = file.Seek(0, io.SeekCurrent)
	if size > maxPacked {
		return 0, errors.New("it is too large")
	}
	return size, err
}

func onEveryCPU(ctx context.Context, count int, work func(i int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && ctx.Err() == nil; i++ {
		group.Go(func() error {
			work(i)
			return nil
		})
	}
	_ = group.Wait() // No work fails.
}
