package gotest

import (
	"slices"
	"strings"
	"testing"
)

func TestProfilesMergeByBlock(t *testing.T) {
	var profile CoverProfile
	profile.add("mode: count\nm/a b.go:1.1,2.2 3 2\nm/b.go:1.1,2.2 1 0\n")
	profile.add("mode: count\nm/a b.go:1.1,2.2 3 5\nm/cut.go:1.1,2.2 1 1")
	for mode, count := range map[string]string{"count": "7", "set": "1"} {
		var out strings.Builder
		percent, err := profile.write(&out, mode)
		if want := "mode: " + mode + "\nm/a b.go:1.1,2.2 3 " + count + "\nm/b.go:1.1,2.2 1 0\n"; err != nil || out.String() != want || percent != 75 {
			t.Errorf("%v%%, %v:\n%s", percent, err, out.String())
		}
	}
}

func TestBatchesFitACommandLine(t *testing.T) {
	names := slices.Repeat([]string{strings.Repeat("x", 999)}, 250)
	all := batches(names, func(name string) string { return name })
	for _, batch := range all {
		if len(batch)*1000 > argumentRoom() {
			t.Errorf("a batch has %d names", len(batch))
		}
	}
	if !slices.Equal(slices.Concat(all...), names) {
		t.Error("names were lost")
	}
}
