package goflags

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// readablePattern is the length up to which a pattern lists its tests in full.
	readablePattern = 200
	// recompiledRoom limits a pattern that is used along with another. The testing package keeps
	// one compiled expression, so with two it compiles both again for every test.
	recompiledRoom = 4 << 10
)

// Narrow returns flags under which a binary with the declared tests starts just
// the wanted ones, and whether their pattern fits in room bytes.
func (f *Flags) Narrow(declared, wanted []string, room int) (narrowed *Flags, fits bool) {
	pattern := f.RunPattern(wanted)
	if len(pattern) <= readablePattern {
		return f.With("run", pattern), true
	}
	isWanted := make(map[string]bool, len(wanted))
	for _, name := range wanted {
		isWanted[name] = true
	}
	// What -skip removes by itself, the pattern may match or not.
	candidates := slices.Sorted(slices.Values(f.With("run", "").Select(declared)))
	var alternatives []string
	for _, a := range f.selector("run") {
		top := shortPattern(candidates, func(name string) bool { return isWanted[name] && a.top.MatchString(name) })
		if top != "" {
			alternatives = append(alternatives, top+a.below)
		}
	}
	if !f.FiltersSubtests() && len(alternatives) > 1 {
		alternatives = []string{shortPattern(candidates, func(name string) bool { return isWanted[name] })}
	}
	flag := "run"
	pattern = strings.Join(alternatives, "|")

	// A -run that picks scattered tests is best left as it is, with the rest taken
	// out by -skip. That is the second choice, since a test's child process can inherit it.
	if len(pattern) > 2*readablePattern && f.On("run") {
		selected := slices.Sorted(slices.Values(f.Select(declared)))
		others := shortPattern(selected, func(name string) bool { return !isWanted[name] })
		if others != "" && f.On("skip") {
			others += "|" + f.Get("skip")
		}
		if others != "" && len(others) < len(pattern)/2 {
			flag = "skip"
			pattern = others
		}
	}
	if flag == "skip" || f.On("skip") || f.FiltersSubtests() {
		room = min(room, recompiledRoom)
	}
	return f.With(flag, pattern), len(pattern) <= room
}

// shortPattern returns an expression that matches the chosen ones among some sorted
// names by their shortest prefixes, or "" if none is chosen. A run of adjacent
// names costs a few bytes however long it is.
func shortPattern(sorted []string, chosen func(string) bool) string {
	// before[i] counts the chosen names in sorted[:i].
	before := make([]int, len(sorted)+1)
	for i, name := range sorted {
		before[i+1] = before[i]
		if chosen(name) {
			before[i+1]++
		}
	}
	if before[len(sorted)] == 0 {
		return ""
	}
	// branches matches the names from first up to end, past the depth bytes that they share.
	var branches func(first, end, depth int) string
	branches = func(first, end, depth int) string {
		var letters, parts []string
		for next := first; first < end; first = next {
			_, size := utf8.DecodeRuneInString(sorted[first][depth:])
			letter := sorted[first][depth : depth+size]
			next++
			for size > 0 && next < end && strings.HasPrefix(sorted[next][depth:], letter) {
				next++
			}
			switch count := before[next] - before[first]; {
			case count == 0:
			case size == 0:
				parts = append(parts, "$")
			case count == next-first:
				letters = append(letters, regexp.QuoteMeta(letter))
			default:
				parts = append(parts, regexp.QuoteMeta(letter)+branches(first, next, depth+size))
			}
		}
		if len(letters) > 1 {
			letters = []string{"[" + strings.Join(letters, "") + "]"}
		}
		parts = append(parts, letters...)
		if len(parts) == 1 {
			return parts[0]
		}
		return "(?:" + strings.Join(parts, "|") + ")"
	}
	return "^" + branches(0, len(sorted), 0)
}
