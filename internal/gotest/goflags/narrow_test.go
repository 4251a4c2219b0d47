package goflags

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestNarrowStartsExactlyTheWantedTests(t *testing.T) {
	filters := rapid.SampledFrom([]string{
		"", "-run=A", "-run=A/x|B", "-run=A|é", "-skip=B$", "-skip=A/x", "-run=_ -skip=AB|B/x",
	})
	rapid.Check(t, func(t *rapid.T) {
		declared := rapid.SliceOfNDistinct(rapid.StringMatching(`Test[AB_é7]{0,6}`), 60, 300, rapid.ID).Draw(t, "names")
		f := parse(t, "", filters.Draw(t, "filters"))
		drop := func(string) bool { return rapid.IntRange(0, 3).Draw(t, "drop") == 3 }
		wanted := slices.DeleteFunc(f.Select(declared), drop)
		narrowed, _ := f.Narrow(declared, wanted, 1<<20)
		if got := narrowed.Select(declared); !slices.Equal(got, wanted) {
			t.Fatalf("%v selects %v, want %v", narrowed.ForBinary(), got, wanted)
		}
	})
}

func numbered(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprintf("Test%05dHandlesTheUsualCase", i)
	}
	return names
}

func TestNeighboursGetAShortPatternUnderAnyFilter(t *testing.T) {
	declared := numbered(20000)
	for _, filters := range []string{"", "-skip=7", "-skip=/slow", "-run=7", "-run=7/fast|3 -skip=1/slow"} {
		f := parse(t, "", filters)
		selected := f.Select(declared)
		wanted := selected[len(selected)/3 : len(selected)*2/3]
		narrowed, fits := f.Narrow(declared, wanted, 250)
		if !fits || !slices.Equal(narrowed.Select(declared), wanted) {
			t.Errorf("%q: fits %v with %.300s", filters, fits, narrowed.ForBinary())
		}
	}
}

func BenchmarkNarrow(b *testing.B) {
	for _, count := range []int{5000, 10000, 20000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			declared := numbered(count)
			f := (&Flags{}).With("skip", "/slow")
			for b.Loop() {
				f.Narrow(declared, declared[count/3:], 1<<20)
			}
		})
	}
}
