package build

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/cache"
)

// Binary is the test binary of a package that built and passed vet.
type Binary struct {
	// Path is in the run's scratch space, where no eviction can reach it.
	Path string
	// staging is the cache entry of a new binary, until Keep.
	staging string
}

// manifest is the value of a binary's cache entry.
type manifest struct {
	Binary string `json:"binary"`
}

// newBinary makes a cache entry of what was handed over in a directory, and pins it.
func newBinary(c *cache.Run, staging string) (*Binary, error) {
	files, err := os.ReadDir(staging)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(files, func(file os.DirEntry) bool { return strings.Contains(file.Name(), ".test") })
	if at < 0 {
		return nil, errors.New("go test handed over no binary")
	}
	name := files[at].Name()
	pinned, err := c.CommitAndPin(staging, manifest{Binary: name})
	if err != nil {
		return nil, err
	}
	return &Binary{Path: filepath.Join(pinned, name), staging: staging}, nil
}

// Keep puts a new binary into the cache.
func (b *Binary) Keep(c *cache.Run, key string) error { return c.Put(cache.Binaries, key, b.staging) }

// Kept returns the binary that an earlier run kept under a key.
func Kept(c *cache.Run, key string) (*Binary, error) {
	var m manifest
	entry, err := cache.ReadEntry(c.Entry(cache.Binaries, key), &m)
	if err != nil {
		return nil, err
	}
	pinned, err := entry.Pin(c)
	if err != nil {
		return nil, err
	}
	return &Binary{Path: filepath.Join(pinned, m.Binary)}, nil
}
