package runner

import (
	"cmp"
	"slices"
	"time"
)

// Share is a part of a wrapper's specs. They are only known once the tests are
// built, so the plan deals out numbered slots, and the job fills them.
type Share struct {
	// Slots are this share's among the slots from 0 up to Of.
	Slots []int
	Of    int
	// Local says that the other shares run on this machine, at the same time.
	Local bool
	// Times are the recorded times of the specs.
	Times map[string]time.Duration
}

// First reports whether this is the share that takes what cannot be divided.
func (s Share) First() bool { return slices.Contains(s.Slots, 0) }

// Take returns the specs that fall to this share. The outcome depends on nothing but
// the names and the times: each spec, longest first, goes to the emptiest slot.
func (s Share) Take(specs []string) map[string]bool {
	var average time.Duration
	for _, elapsed := range s.Times {
		average += elapsed
	}
	average /= time.Duration(max(1, len(s.Times)))
	weight := func(name string) time.Duration { return max(time.Millisecond, cmp.Or(s.Times[name], average)) }
	specs = slices.SortedFunc(slices.Values(specs), func(a, b string) int { return cmp.Or(cmp.Compare(weight(b), weight(a)), cmp.Compare(a, b)) })
	taken, loads := map[string]bool{}, make([]time.Duration, s.Of)
	for _, name := range specs {
		slot := slices.Index(loads, slices.Min(loads))
		if loads[slot] += weight(name); slices.Contains(s.Slots, slot) {
			taken[name] = true
		}
	}
	return taken
}
