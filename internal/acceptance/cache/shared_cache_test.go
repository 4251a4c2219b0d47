//go:build integration

package cache

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

const sharedShop = `
-- go.mod --
module example.test/shop

go 1.24
-- price/price.go --
package price

func Of() int { return 1 }
-- cart/testdata/want --
1
-- cart/cart_test.go --
package cart

import (
	"fmt"
	"os"
	"testing"

	"example.test/shop/price"
)

func TestTotal(t *testing.T) {
	if want, _ := os.ReadFile("testdata/want"); fmt.Sprintln(price.Of()) != string(want) {
		t.Fatal("the price is wrong")
	}
}
`

// newMachine is a checkout at a new path, with an empty plextest cache.
func newMachine(t *testing.T, env ...string) *Repo {
	r := NewRepo(t, sharedShop)
	r.Setenv(env...)
	return r
}

// sharesPasses checks a store that is empty at first.
func sharesPasses(t *testing.T, store ...string) {
	newMachine(t, store...).Run("unit").Exits(0).Hides("(cached)", "warning")

	writer := newMachine(t, store...)
	writer.Setenv("PLEXTEST_CACHE_SHARED_WRITE=true")
	writer.Run("unit").Exits(0).Hides("(cached)", "warning")

	reader := newMachine(t, store...)
	goCache := t.TempDir()
	reader.Setenv("GOCACHE=" + goCache)
	reader.Run("unit").Exits(0).Shows("(cached)").Hides("warning")
	if binaries, _ := filepath.Glob(filepath.Join(reader.Cache, "v1", "binaries", "*")); len(binaries) > 0 {
		t.Errorf("a shared pass was linked all the same: %v", binaries)
	}
	for _, file := range filesUnder(t, goCache) {
		if data, _ := os.ReadFile(file); strings.HasPrefix(string(data), "!<arch>") {
			t.Fatalf("a shared pass compiled %s", file)
		}
	}

	for file, text := range map[string]string{
		"cart/testdata/want": "2\n",
		"price/price.go":     "package price\n\nfunc Of() int { return 2 }\n",
	} {
		edited := newMachine(t, store...)
		edited.Write(file, text)
		edited.Run("unit").Exits(1).Shows("the price is wrong")
	}
}

func filesUnder(t *testing.T, dir string) (files []string) {
	Must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}))
	return files
}

func TestAPassInASharedFolderServesAnotherMachine(t *testing.T) {
	t.Parallel()
	store := t.TempDir()
	sharesPasses(t, "PLEXTEST_CACHE_SHARED="+store)

	for _, file := range filesUnder(t, store) {
		Must(t, os.WriteFile(file, []byte("damaged"), 0o666))
	}
	healer := newMachine(t, "PLEXTEST_CACHE_SHARED="+store, "PLEXTEST_CACHE_SHARED_WRITE=true")
	if o := healer.Run("unit").Exits(0).Hides("(cached)"); strings.Count(o.Output, "damaged") != 1 {
		t.Errorf("want one warning:\n%s", o.Output)
	}
	newMachine(t, "PLEXTEST_CACHE_SHARED="+store).Run("unit").Exits(0).Shows("(cached)").Hides("warning")
}

func TestASharedCacheOfAnUnknownKindIsRefused(t *testing.T) {
	t.Parallel()
	newMachine(t, "PLEXTEST_CACHE_SHARED=gs://bucket").Run("unit").Exits(2).Shows("s3://bucket/prefix")
}
