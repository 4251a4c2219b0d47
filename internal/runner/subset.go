package runner

import (
	"cmp"
	"slices"
	"time"
)

// Subset is a part of a test's cases. They are known only after the build, so a plan
// hands out numbered bins, and the cases are put into the bins later.
type Subset struct {
	// Bins are this subset's, among the bins from 0 up to Of.
	Bins []int
	Of   int
	// Local says that the other subsets run on this machine, at the same time.
	Local bool
	// Times are the recorded times of the cases.
	Times map[string]time.Duration
}

// first reports whether this is the subset that gets what cannot be divided.
func (s Subset) first() bool { return slices.Contains(s.Bins, 0) }

// Pick returns the cases in this subset. The answer depends only on the names and the
// times: each case, longest first, goes into the emptiest bin.
func (s Subset) Pick(names []string) map[string]bool {
	var total time.Duration
	for _, elapsed := range s.Times {
		total += elapsed
	}
	average := total / time.Duration(max(1, len(s.Times)))
	weight := func(name string) time.Duration { return max(time.Millisecond, cmp.Or(s.Times[name], average)) }
	longestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(weight(b), weight(a)), cmp.Compare(a, b)) }

	picked := map[string]bool{}
	loads := make([]time.Duration, s.Of)
	for _, name := range slices.SortedFunc(slices.Values(names), longestFirst) {
		bin := slices.Index(loads, slices.Min(loads))
		loads[bin] += weight(name)
		if slices.Contains(s.Bins, bin) {
			picked[name] = true
		}
	}
	return picked
}

// filter keeps the serial cases together in one of a machine's processes.
func (s Subset) filter(cases []Case) []Case {
	pinned := func(c Case) bool { return s.Local && c.Serial }
	picked := s.Pick(namesOf(slices.DeleteFunc(slices.Clone(cases), pinned)))
	return slices.DeleteFunc(slices.Clone(cases), func(c Case) bool {
		if pinned(c) {
			return !s.first()
		}
		return !picked[c.Name]
	})
}
