package preclean

import (
	"slices"

	"github.com/dustin/go-humanize/english"
)

// Taken returns the decisions to remove, less those that failed.
func (s *Sweep) Taken() []Decision {
	return s.only(func(d Decision) bool { return !d.Spared && d.Err == nil })
}

// Spared returns the decisions to leave a leftover in place.
func (s *Sweep) Spared() []Decision { return s.only(func(d Decision) bool { return d.Spared }) }

// Failed returns the removals that failed.
func (s *Sweep) Failed() []Decision { return s.only(func(d Decision) bool { return d.Err != nil }) }

func (s *Sweep) only(keep func(Decision) bool) []Decision {
	return slices.DeleteFunc(slices.Clone(s.Decisions), func(d Decision) bool { return !keep(d) })
}

// Count words how many of each kind there are, as in "2 containers and 1 network".
func Count(decisions []Decision) string {
	counts := map[Kind]int{}
	for _, d := range decisions {
		counts[d.Kind]++
	}
	var parts []string
	for _, kind := range kinds {
		if counts[kind] > 0 {
			parts = append(parts, english.Plural(counts[kind], string(kind), ""))
		}
	}
	if len(parts) == 0 {
		return "nothing"
	}
	return english.WordSeries(parts, "and")
}
