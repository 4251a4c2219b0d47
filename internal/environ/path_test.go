//go:build unix

package environ

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAProgramIsFoundOnTheEnvironmentsPathFirst(t *testing.T) {
	dir := t.TempDir()
	own := filepath.Join(dir, "sh")
	if err := os.WriteFile(own, nil, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for path, wantOwn := range map[string]bool{"/nowhere:" + dir: true, "/nowhere": false, ".": false} {
		if got, err := (Env{"PATH=" + path}).LookPath("sh"); err != nil || (got == own) != wantOwn || !filepath.IsAbs(got) {
			t.Errorf("on %s: %s, %v", path, got, err)
		}
	}
}
