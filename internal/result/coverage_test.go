package result

import (
	"errors"
	"testing"
)

func TestProfilesMergeBlockByBlock(t *testing.T) {
	for mode, sum := range map[string]string{"set": "1", "count": "2"} {
		var p Profile
		head := "mode: " + mode + "\n"
		err := errors.Join(p.Add(head+"m/a b.go:1.1,2.2 3 1\r\nm/c.go:1.1,2.2 1 0\n"), p.Add(head+"m/a b.go:1.1,2.2 3 1\n"), p.Add(head))
		if want := head + "m/a b.go:1.1,2.2 3 " + sum + "\nm/c.go:1.1,2.2 1 0\n"; err != nil || p.String() != want || p.Coverage().Percent() != 75 {
			t.Errorf("%v: %+v of\n%s", err, p.Coverage(), p.String())
		}
	}
}

func TestABadProfileIsRefused(t *testing.T) {
	for _, text := range []string{"", "a.go:1.1,2.2 1 0\n", "mode: atomic\n", "mode: set\na.go:1.1,2.2 1", "mode: set\na.go:1.1,2.2 1 -1\n"} {
		if p := (Profile{mode: "set"}); p.Add(text) == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func FuzzProfile(f *testing.F) {
	f.Add("mode: count\na.go:1.1,2.2 3 4\na.go:1.1,2.2 3 0\n")
	f.Fuzz(func(t *testing.T, text string) {
		var p, again Profile
		if p.Add(text) == nil && (again.Add(p.String()) != nil || *again.Coverage() != *p.Coverage()) {
			t.Errorf("%q does not read back", p.String())
		}
	})
}
