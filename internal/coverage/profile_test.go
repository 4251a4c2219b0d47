package coverage

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestProfilesMergeBlockByBlock(t *testing.T) {
	for mode, sum := range map[string]string{"set": "1", "count": "2"} {
		var p Profile
		head := "mode: " + mode + "\n"
		first := head + "m/a b.go:1.1,2.2 3 1\r\nm/c.go:1.1,2.2 1 0\n"
		concatenated := head + "\n" + head + "m/a b.go:1.1,2.2 3 1\n"
		err := errors.Join(p.Add(first), p.Add(concatenated), p.Add(head))
		want := head + "m/a b.go:1.1,2.2 3 " + sum + "\nm/c.go:1.1,2.2 1 0\n"
		if err != nil || p.String() != want || p.Coverage().Percent() != 75 {
			t.Errorf("%v: %+v of\n%s", err, p.Coverage(), p.String())
		}
	}
}

func TestABadProfileIsRefused(t *testing.T) {
	for _, text := range []string{
		"", "a.go:1.1,2.2 1 0\n", "mode: atomic\n", "mode: some\n",
		"mode: set\na.go:1.1,2.2 1", "mode: set\na.go:1.1,2.2 1 -1\n",
	} {
		if p := (Profile{mode: "set"}); p.Add(text) == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestEachPathHasItsOwnProfileAndTheTotalHasThemAll(t *testing.T) {
	unit := filepath.Join(t.TempDir(), "unit.out")
	integration := filepath.Join(t.TempDir(), "integration.out")
	profiles := map[string]string{
		unit:        "mode: atomic\nm/a.go:1.1,2.2 1 5\nm/a.go:3.1,4.2 1 0\n",
		integration: "mode: count\nm/a.go:1.1,2.2 1 0\nm/a.go:3.1,4.2 1 2\n",
	}
	var c Collector
	if c.Total().Coverage() != nil {
		t.Error("there is a total without any profile")
	}
	for path, text := range profiles {
		if err := c.Add(path, text); err != nil {
			t.Fatal(err)
		}
		totals, err := c.Write(path, "set")
		if written, _ := os.ReadFile(path); err != nil || string(written) != text || totals.Percent() != 50 {
			t.Errorf("%v: %+v of\n%s", err, totals, written)
		}
	}
	if got := c.Total().String(); got != "mode: set\nm/a.go:1.1,2.2 1 1\nm/a.go:3.1,4.2 1 1\n" {
		t.Errorf("the total is\n%s", got)
	}
}

func FuzzProfile(f *testing.F) {
	f.Add("mode: count\na.go:1.1,2.2 3 4\na.go:1.1,2.2 3 0\n")
	f.Add("mode: count\na.go:1.1,2.2 3 9223372036854775807\na.go:1.1,2.2 3 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		var p, again Profile
		if p.Add(text) == nil && (again.Add(p.String()) != nil || *again.Coverage() != *p.Coverage()) {
			t.Errorf("%q does not read back", p.String())
		}
	})
}
