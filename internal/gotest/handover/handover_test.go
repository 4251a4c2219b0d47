package handover

import (
	"os"
	"path/filepath"
	"testing"
)

func TestABinaryIsLeftInItsPackagesDirectoryOnce(t *testing.T) {
	drop := t.TempDir()
	binary := filepath.Join(t.TempDir(), "shop.test")
	if err := os.WriteFile(binary, []byte("code"), 0o700); err != nil {
		t.Fatal(err)
	}
	handOver := func(packageDir string) error { return Take(binary, Dir(drop, packageDir)) }
	for _, dir := range []string{"/a/shop", "/b/shop"} {
		if err := handOver(dir); err != nil {
			t.Fatal(err)
		}
		if left, err := os.ReadFile(filepath.Join(Dir(drop, dir), "shop.test")); string(left) != "code" {
			t.Errorf("%s has %q: %v", dir, left, err)
		}
	}
	if handOver("/a/shop") == nil {
		t.Error("a second binary took the place of the first")
	}
}
