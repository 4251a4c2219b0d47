package cache

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnyDamageToAnEntryIsNoticed(t *testing.T) {
	r := must(must(Open(t.TempDir(), 1<<20)).Begin("/repo"))
	defer end(t, r)
	rewrite := func(name, from, to string) func(string) error {
		return func(dir string) error {
			path := filepath.Join(dir, name)
			return os.WriteFile(path, bytes.Replace(must(os.ReadFile(path)), []byte(from), []byte(to), 1), 0)
		}
	}
	for name, damage := range map[string]func(dir string) error{
		"none":         func(string) error { return nil },
		"a byte":       rewrite("program", "code", "cod\x00"),
		"the value":    rewrite(manifestName, "good", "evil"),
		"the manifest": rewrite(manifestName, "{", ""),
		"a lost file":  func(dir string) error { return os.Remove(filepath.Join(dir, "program")) },
		"the run bit":  func(dir string) error { return os.Chmod(filepath.Join(dir, "program"), 0o600) },
	} {
		dir := must(r.Scratch())
		written := os.WriteFile(filepath.Join(dir, "program"), []byte("code"), 0o700)
		if err := errors.Join(written, Commit(dir, "good"), damage(dir)); err != nil {
			t.Fatal(err)
		}
		var value string
		entry, err := ReadEntry(dir, &value)
		if err == nil {
			_, err = entry.Pin(r)
		}
		if intact := err == nil && value == "good"; intact != (name == "none") {
			t.Errorf("damage to %s: %q, %v", name, value, err)
		}
	}
}

func TestEntriesOfTheFirstReleaseAreReclaimed(t *testing.T) {
	c := must(Open(t.TempDir(), 1<<20))
	old := c.path(string(Binaries), strings.Repeat("a", 40))
	if err := os.MkdirAll(old, 0o777); err != nil {
		t.Fatal(err)
	}
	r := must(c.Begin("/repo"))
	put(t, r, "new", 0)
	end(t, r)
	if exists(old) || !exists(c.Entry(Binaries, "new")) {
		t.Error("only the old entry should be removed")
	}
}

func TestATableOutlivesItsRunAndForgetsWhatIsNotUsed(t *testing.T) {
	c := must(Open(t.TempDir(), 1<<30))
	const rows = 4 * spareRows
	for round := range 3 {
		r := must(c.Begin("/repo"))
		table := OpenTable[int, int](r, "numbers")
		if _, known := table.Get(-1); known != (round > 0) {
			t.Errorf("in round %d, known is %v", round, known)
		}
		table.Put(-1, 0)
		for i := range rows {
			table.Put(round*rows+i, i)
		}
		end(t, r)
	}
	r := must(c.Begin("/repo"))
	defer end(t, r)
	table := OpenTable[int, int](r, "numbers")
	_, oldest := table.Get(0)
	if newest, _ := table.Get(3*rows - 1); oldest || newest != rows-1 {
		t.Errorf("the oldest is known: %v; the newest is %d", oldest, newest)
	}
}
