package goflags

import "slices"

// SubtestPatterns returns the parts of -run that narrow a top-level test, such as "/small".
// It returns none if all of the test runs.
func (f *Flags) SubtestPatterns(test string) (patterns []string) {
	for _, alternative := range f.selector("run") {
		if alternative.top.MatchString(test) {
			patterns = append(patterns, alternative.below)
		}
	}
	if slices.Contains(patterns, "") {
		return nil
	}
	return slices.Compact(patterns)
}
