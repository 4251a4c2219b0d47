package check

import "sort"

// lineStarts holds the offset at which each line of a text begins.
type lineStarts []int

func linesOf(text string) lineStarts {
	starts := lineStarts{0}
	for i := range len(text) {
		if text[i] == '\n' {
			starts = append(starts, i+1)
		}
	}
	return starts
}

// at returns the 1-based number of the line that contains an offset.
func (l lineStarts) at(offset int) int { return sort.SearchInts(l, offset+1) }
