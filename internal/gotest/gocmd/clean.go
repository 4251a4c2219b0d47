package gocmd

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
)

// TestCacheCleaned returns when go clean -testcache last ran, or the zero time.
func (e Env) TestCacheCleaned() time.Time {
	cleaned, _ := readTime(filepath.Join(e["GOCACHE"], "testexpire.txt"))
	return cleaned
}

// BuildCacheCleaned returns when go clean -cache was last found to have run, or the zero time.
// That command leaves no record, but it removes only the cache's subdirectories. So a marker
// in one of them shows that it has not run, and a file beside them keeps the time.
func (e Env) BuildCacheCleaned() time.Time {
	if !filepath.IsAbs(e["GOCACHE"]) {
		return time.Time{}
	}
	marker := filepath.Join(e["GOCACHE"], "00", "plextest-marker")
	record := filepath.Join(e["GOCACHE"], "plextest-cleaned.txt")
	cleaned, recorded := readTime(record)
	if _, err := os.Stat(marker); recorded && !errors.Is(err, fs.ErrNotExist) {
		return cleaned
	}
	const doing = "marking Go's build cache"
	if !recorded {
		// The marker comes first, or another run could take this cache for one that was cleaned.
		err := atomicfile.WriteBytes(marker, nil)
		if err == nil {
			err = atomicfile.WriteBytes(record, []byte("0\n"))
		}
		debuglog.Dropped(err, doing)
		return time.Time{}
	}
	cleaned = time.Now()
	err := atomicfile.WriteBytes(record, []byte(strconv.FormatInt(cleaned.UnixNano(), 10)+"\n"))
	if err == nil {
		err = atomicfile.WriteBytes(marker, nil)
	}
	debuglog.Dropped(err, doing)
	return cleaned
}

// readTime reads a count of nanoseconds since 1970, of which 0 is the zero time.
func readTime(path string) (at time.Time, found bool) {
	data, err := os.ReadFile(path)
	if err != nil {
		return at, false
	}
	nanoseconds, err := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64)
	if err != nil || nanoseconds == 0 {
		return at, err == nil
	}
	return time.Unix(0, nanoseconds), true
}
