package goflags

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// selector is a -run or -skip pattern: alternatives, each with an expression
// for every level of a test's name.
type selector []alternative

type alternative struct {
	top *regexp.Regexp
	// below is the text for the subtests, from its slash on.
	below string
}

func parseSelector(pattern string) (selector, error) {
	var parsed selector
	for _, text := range SplitPattern(pattern, '|') {
		levels := SplitPattern(text, '/')
		for depth, level := range levels {
			// Spaces in names become underscores, and so they do in patterns.
			expression, err := regexp.Compile(strings.Map(func(r rune) rune {
				if unicode.IsSpace(r) {
					return '_'
				}
				return r
			}, level))
			if err != nil {
				return nil, err
			}
			if depth == 0 {
				parsed = append(parsed, alternative{expression, text[len(level):]})
			}
		}
	}
	return parsed, nil
}

// SplitPattern splits a -run pattern at each separator that is not escaped, in a
// class or in a group.
func SplitPattern(pattern string, separator byte) []string {
	var parts []string
	start := 0
	classes := 0
	groups := 0
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\':
			i++
		case c == '[':
			classes++
		case c == ']':
			classes = max(0, classes-1)
		case classes > 0:
		case c == '(':
			groups++
		case c == ')':
			groups--
		case c == separator && groups == 0:
			parts = append(parts, pattern[start:i])
			start = i + 1
		}
	}
	return append(parts, pattern[start:])
}

func (s selector) first(name string) int {
	return slices.IndexFunc(s, func(a alternative) bool { return a.top.MatchString(name) })
}

// selectors holds each pattern that has been parsed, since every package asks for the same.
var selectors sync.Map

func (f *Flags) selector(name string) selector {
	pattern := f.Get(name)
	if known, found := selectors.Load(pattern); found {
		return known.(selector)
	}
	parsed, _ := parseSelector(pattern) // Parse has checked it.
	selectors.Store(pattern, slices.Clip(parsed))
	return parsed
}

// Select returns the top-level tests that -run and -skip let the binary start.
func (f *Flags) Select(names []string) []string {
	run := f.selector("run")
	skip := f.selector("skip")
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		skipped := skip.first(name)
		skipsTest := f.Get("skip") != "" && skipped >= 0 && skip[skipped].below == ""
		return run.first(name) < 0 || skipsTest
	})
}

// FiltersSubtests reports whether -run or -skip chooses among subtests.
func (f *Flags) FiltersSubtests() bool {
	alternatives := append(f.selector("run"), f.selector("skip")...)
	return slices.ContainsFunc(alternatives, func(a alternative) bool { return a.below != "" })
}

// RunPattern returns a -run pattern for just these top-level tests, which keeps
// what the user's own says about their subtests.
func (f *Flags) RunPattern(names []string) string {
	var alternatives []string
	for _, a := range f.selector("run") {
		var quoted []string
		for _, name := range names {
			if a.top.MatchString(name) {
				quoted = append(quoted, regexp.QuoteMeta(name))
			}
		}
		switch len(quoted) {
		case 0:
		case 1:
			alternatives = append(alternatives, "^"+quoted[0]+"$"+a.below)
		default:
			alternatives = append(alternatives, "^("+strings.Join(quoted, "|")+")$"+a.below)
		}
	}
	if len(alternatives) == 0 {
		return "^$"
	}
	return strings.Join(slices.Compact(alternatives), "|")
}
