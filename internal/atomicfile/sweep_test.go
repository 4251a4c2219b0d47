package atomicfile

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestASweepRemovesOnlyWhatAKilledProcessLeft(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{".plextest-ABCDEFGH23.tmp", ".plextest-notes.tmp"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	live, err := Create(filepath.Join(dir, "report"))
	if err != nil {
		t.Fatal(err)
	}
	Sweep(dir)
	if err := live.Commit(); err != nil {
		t.Error(err)
	}
	entries, err := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, []string{".plextest-notes.tmp", "report"}) {
		t.Errorf("%q are left (%v)", names, err)
	}
}
