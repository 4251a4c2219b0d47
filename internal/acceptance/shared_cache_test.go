//go:build integration

package acceptance

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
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
func newMachine(t *testing.T, env ...string) *repo {
	r := newRepo(t, sharedShop)
	r.setenv(env...)
	return r
}

// sharesPasses checks a store that is empty at first.
func sharesPasses(t *testing.T, store ...string) {
	newMachine(t, store...).run("unit").exits(0).hides("(cached)", "warning")

	writer := newMachine(t, store...)
	writer.setenv("PLEXTEST_CACHE_SHARED_WRITE=true")
	writer.run("unit").exits(0).hides("(cached)", "warning")

	reader := newMachine(t, store...)
	goCache := t.TempDir()
	reader.setenv("GOCACHE=" + goCache)
	reader.run("unit").exits(0).shows("(cached)").hides("warning")
	if binaries, _ := filepath.Glob(filepath.Join(reader.cache, "v1", "binaries", "*")); len(binaries) > 0 {
		t.Errorf("a shared pass was linked all the same: %v", binaries)
	}
	for _, file := range filesUnder(t, goCache) {
		if data, _ := os.ReadFile(file); strings.HasPrefix(string(data), "!<arch>") {
			t.Fatalf("a shared pass compiled %s", file)
		}
	}

	for file, text := range map[string]string{"cart/testdata/want": "2\n", "price/price.go": "package price\n\nfunc Of() int { return 2 }\n"} {
		edited := newMachine(t, store...)
		edited.write(file, text)
		edited.run("unit").exits(1).shows("the price is wrong")
	}
}

func filesUnder(t *testing.T, dir string) (files []string) {
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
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
		must(t, os.WriteFile(file, []byte("damaged"), 0o666))
	}
	healer := newMachine(t, "PLEXTEST_CACHE_SHARED="+store, "PLEXTEST_CACHE_SHARED_WRITE=true")
	if o := healer.run("unit").exits(0).hides("(cached)"); strings.Count(o.output, "damaged") != 1 {
		t.Errorf("want one warning:\n%s", o.output)
	}
	newMachine(t, "PLEXTEST_CACHE_SHARED="+store).run("unit").exits(0).shows("(cached)").hides("warning")
}

func TestASharedCacheOfAnUnknownKindIsRefused(t *testing.T) {
	t.Parallel()
	newMachine(t, "PLEXTEST_CACHE_SHARED=gs://bucket").run("unit").exits(2).shows("s3://bucket/prefix")
}
