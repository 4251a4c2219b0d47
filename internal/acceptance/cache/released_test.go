//go:build integration

package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestAnEarlierReleasesPassIsAMissAndItsSpaceIsReclaimed(t *testing.T) {
	t.Parallel()
	release := filepath.Join(Checkout, "internal/compat/testdata/6097767")
	source, err := os.ReadFile(filepath.Join(release, "till.txtar"))
	Must(t, err)
	r := NewRepo(t, string(source))
	store := t.TempDir()
	Must(t, os.CopyFS(store, os.DirFS(filepath.Join(release, "shared"))))
	Must(t, os.CopyFS(r.Cache, os.DirFS(filepath.Join(release, "cache"))))
	r.Setenv("PLEXTEST_CACHE_SHARED="+store, "PLEXTEST_CACHE_SHARED_WRITE=true")

	// The cache was measured a moment ago, so its age is no reason to look through it.
	sizeFile := filepath.Join(r.Cache, "v1/size")
	size, err := os.ReadFile(sizeFile)
	Must(t, err)
	total, _, _ := strings.Cut(string(size), " ")
	Must(t, os.WriteFile(sizeFile, fmt.Appendln(nil, total, time.Now().Unix()), 0o666))

	r.Write("word", "bad\n")
	r.Run("unit").Exits(1).Shows("the word is not good").Hides("warning")
	left, err := filepath.Glob(filepath.Join(r.Cache, "v1/results/2-*"))
	Must(t, err)
	if len(left) > 0 {
		t.Errorf("the old entries remain: %s", left)
	}
	r.Write("word", "good\n")
	r.Run("unit").Exits(0).Shows("1 passed").Hides("warning", "cached")
}
