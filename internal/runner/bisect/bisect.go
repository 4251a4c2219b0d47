// Package bisect finds the few tests, among many, that decide another test's verdict. It runs
// nothing itself.
package bisect

import "slices"

// Trial runs the test in question together with some others, and reports whether the effect showed.
// The order of others means nothing.
type Trial func(others []string) bool

// Minimize returns a subset of candidates with which the effect shows, and from which no one
// test can be left out. The effect has to show with all of them, and not with none.
//
// One culprit among n takes at most 2*log2(n) trials. To stop early, make every further
// trial return false: the result is then the smallest set that has shown the effect.
func Minimize(candidates []string, shows Trial) []string {
	found := narrow(candidates, nil, shows)
	// A test that cleans up after another can make a member look necessary that is not.
	for i := 0; i < len(found) && len(found) > 1; i++ {
		if rest := slices.Concat(found[:i], found[i+1:]); shows(rest) {
			found = rest
			i = -1
		}
	}
	return found
}

// narrow is delta debugging. The effect shows with suspects and kept together, and so it
// does with the result and kept.
func narrow(suspects, kept []string, shows Trial) []string {
	if len(suspects) <= 1 {
		return suspects
	}
	early := suspects[:len(suspects)/2]
	late := suspects[len(suspects)/2:]
	for _, half := range [][]string{late, early} {
		if shows(slices.Concat(kept, half)) {
			return narrow(half, kept, shows)
		}
	}
	early = narrow(early, slices.Concat(kept, late), shows)
	late = narrow(late, slices.Concat(kept, early), shows)
	return slices.Concat(early, late)
}

// turns says which of Confirm's trials have the culprits. It has no period, so neither a test
// that fails every nth time nor an outage can follow it.
var turns = []bool{true, false, false, true, false, true, true, false}

// Confirm reports whether repeated trials go as expected, both with the culprits and without them.
// A test that fails at random gets through at most once in 256 times.
func Confirm(with, without func() bool) bool {
	for _, hasCulprits := range turns {
		trial := without
		if hasCulprits {
			trial = with
		}
		if !trial() {
			return false
		}
	}
	return true
}
