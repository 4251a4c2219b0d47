package bisect

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

func names(count int) (all []string) {
	for i := range count {
		all = append(all, fmt.Sprintf("T%03d", i))
	}
	return all
}

func TestOneCulpritAmongTwoHundredTakesSixteenTrialsAtMost(t *testing.T) {
	all := names(200)
	for _, culprit := range all {
		trials := 0
		found := Minimize(all, func(others []string) bool {
			trials++
			return slices.Contains(others, culprit)
		})
		if !slices.Equal(found, []string{culprit}) || trials > 16 {
			t.Errorf("found %v for %s in %d trials", found, culprit, trials)
		}
	}
}

// Each test does nothing, sets one of three flags, or clears one. The effect needs them all set.
func TestTheResultShowsTheEffectAndHasNothingToSpare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		actions := append(rapid.SliceOfN(rapid.IntRange(-3, 3), 0, 40).Draw(t, "actions"), 1, 2, 3)
		all := names(len(actions))
		shows := func(others []string) bool {
			var set [4]bool
			for i, action := range actions {
				if slices.Contains(others, all[i]) {
					set[max(action, -action)] = action > 0
				}
			}
			return set[1] && set[2] && set[3]
		}
		if found := Minimize(all, shows); !shows(found) || len(found) != 3 {
			t.Fatalf("found %v", found)
		}
	})
}

func TestASearchThatIsStoppedReturnsTheSmallestSetSoFar(t *testing.T) {
	trials := 0
	found := Minimize(names(16), func(others []string) bool {
		trials++
		return trials <= 2 && slices.Contains(others, "T013")
	})
	if !slices.Equal(found, names(16)[12:]) {
		t.Error(found)
	}
}

func TestNoPeriodicFailureAndNoOutageIsConfirmed(t *testing.T) {
	for period := 1; period <= 20; period++ {
		for failing := range period + 1 {
			for start := range period {
				round := start
				fails := func() bool {
					round++
					return round%period < failing
				}
				if Confirm(fails, func() bool { return !fails() }) {
					t.Errorf("confirmed %d failures in every %d runs, from %d", failing, period, start)
				}
			}
		}
	}
	if always := func() bool { return true }; !Confirm(always, always) {
		t.Error("a true dependence is not confirmed")
	}
}
