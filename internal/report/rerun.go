package report

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	shellwords "mvdan.cc/sh/v3/shell"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/shell"
)

// rerun is a row's command, taken apart: "plextest unit", "./cart", and what follows "--".
type rerun struct {
	head    []string
	target  string
	goFlags []string
	// runAt is the position in goFlags of the pattern that selects just the row's test, or -1.
	runAt int
}

func parseRerun(f finding) (r rerun, ok bool) {
	words, err := shellwords.Fields(f.rerun, func(string) string { return "" })
	if dash := slices.Index(words, "--"); dash >= 0 {
		words, r.goFlags = words[:dash], words[dash+1:]
	}
	if err != nil || len(words) < 3 {
		return r, false
	}
	r.head, r.target, r.runAt = words[:len(words)-1], words[len(words)-1], -1
	own := "^" + regexp.QuoteMeta(f.top) + "$"
	if at := slices.Index(r.goFlags, "-run") + 1; at > 0 && at < len(r.goFlags) && strings.HasPrefix(r.goFlags[at], own) {
		r.runAt, r.goFlags[at] = at, strings.TrimPrefix(r.goFlags[at], own)
	}
	return r, true
}

func (r rerun) command(targets []string, pattern string) string {
	goFlags := slices.Clone(r.goFlags)
	switch {
	case r.runAt < 0:
	case pattern == "" && goFlags[r.runAt] == "":
		goFlags = slices.Delete(goFlags, r.runAt-1, r.runAt+1)
	default:
		goFlags[r.runAt] = pattern + goFlags[r.runAt]
	}
	if len(goFlags) > 0 {
		goFlags = slices.Insert(goFlags, 0, "--")
	}
	return shell.Join(slices.Concat(r.head, targets, goFlags)...)
}

// rerunOfAll returns one command that runs all of a cause's members: by name
// where that is short enough to copy, and else with --failed, which may take more.
func rerunOfAll(tier *result.Tier, members []finding) string {
	const longest = 300
	first, ok := parseRerun(members[0])
	if !ok {
		return members[0].rerun
	}
	targets, tests, suites := map[string]bool{}, map[string]bool{}, map[string]bool{}
	seen, alike := map[string]bool{}, true
	for _, f := range members {
		if tests[f.top], suites[f.suite] = true, true; seen[f.rerun] {
			continue
		}
		r, ok := parseRerun(f)
		alike = alike && ok && slices.Equal(r.head, first.head) && slices.Equal(r.goFlags, first.goFlags)
		targets[r.target], seen[f.rerun] = true, true
	}
	switch {
	case len(seen) == 1:
		return members[0].rerun
	case !alike:
		return shell.Join(append(slices.Clone(first.head[:2]), "--failed")...)
	}
	named := slices.Sorted(maps.Keys(targets))
	for _, pattern := range []string{anyOf(slices.Sorted(maps.Keys(tests))) + "$", anyOf(prefixesOf(tests, tier, suites))} {
		if command := first.command(named, pattern); len(command) <= longest {
			return command
		}
	}
	if command := first.command(append([]string{"--failed"}, named...), ""); len(command) <= longest {
		return command
	}
	return first.command([]string{"--failed"}, "")
}

func anyOf(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = regexp.QuoteMeta(name)
	}
	if len(names) == 1 {
		return "^" + quoted[0]
	}
	return "^(" + strings.Join(quoted, "|") + ")"
}

// prefixesOf shortens each name to the first of its words that no other test of the suites starts with.
func prefixesOf(tests map[string]bool, tier *result.Tier, suites map[string]bool) []string {
	var others []string
	for suite, test := range tier.Rows() {
		if suites[suite.Name] && test.Parent == "" && !tests[test.Name] {
			others = append(others, test.Name)
		}
	}
	slices.Sort(others)
	prefixes := map[string]bool{}
	for name := range tests {
		prefix := name
		for _, word := range wordStart.FindAllStringIndex(name, -1) {
			start := name[:word[0]+1]
			if at, _ := slices.BinarySearch(others, start); at == len(others) || !strings.HasPrefix(others[at], start) {
				prefix = start
				break
			}
		}
		prefixes[prefix] = true
	}
	return slices.Sorted(maps.Keys(prefixes))
}

var wordStart = regexp.MustCompile(`[a-z][A-Z_\d]`)
