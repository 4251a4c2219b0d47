package cache

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/plextest/plextest/internal/fault"
)

// CheckExecutable fails where a program in the cache cannot be started.
func (r *Run) CheckExecutable() error {
	dir, err := r.Scratch()
	if err != nil {
		return unusable(err)
	}
	probe := filepath.Join(dir, "probe")
	if err := os.WriteFile(probe, nil, 0o700); err != nil {
		return unusable(err)
	}
	if _, err := exec.LookPath(probe); err != nil && runtime.GOOS != "windows" {
		return fault.WithCure(
			fault.Environment("the cache %s cannot hold test binaries, since no program can run from it", r.Dir),
			"mount it without noexec, or set PLEXTEST_CACHE_DIR to another folder")
	}
	return nil
}

// CheckFreeSpace explains a failure whose output reports a full disk, if that disk is the cache's.
func (c *Cache) CheckFreeSpace(output string) error {
	// A build that fails removes its own files, and so frees some of the space.
	const little = 2 << 30
	output = strings.ToLower(output)
	full := strings.Contains(output, "no space left on device") || strings.Contains(output, "not enough space on the disk")
	if (full && freeSpace(c.Dir) < little) || strings.Contains(output, "disk quota exceeded") {
		return fault.WithCure(fault.Environment("there is no room left in the cache %s", c.Dir),
			"free some space, lower cache.max_size, or set PLEXTEST_CACHE_DIR to another folder")
	}
	return nil
}
