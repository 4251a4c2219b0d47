package report

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// rerunOfAll returns one command that runs all of a cause's members: by name
// where that is short enough to copy, and else with --failed, which may run more.
func rerunOfAll(tier *result.Tier, members []finding) string {
	const longest = 300
	first := members[0]
	if !slices.ContainsFunc(members, func(f finding) bool { return f.rerun != first.rerun }) {
		return first.rerun
	}
	targets := map[string]bool{}
	tests := map[string]bool{}
	suites := map[string]bool{}
	for _, f := range members {
		if !combinable(first.rerunParts, f.rerunParts) {
			// --failed would lose the other tests, and the seed.
			if first.rerunKeepsOrder() {
				return first.rerun
			}
			return rerunOfFailed(tier.ID, first.rerunParts)
		}
		targets[f.rerunParts.Args[0]] = true
		tests[f.rerunParts.Test] = true
		suites[f.suite] = true
	}
	all := *first.rerunParts
	all.Args = slices.Sorted(maps.Keys(targets))
	patterns := []string{""}
	if all.Test != "" {
		patterns = []string{anyOf(slices.Sorted(maps.Keys(tests))) + "$", anyOf(prefixesOf(tests, tier, suites))}
	}
	for _, pattern := range patterns {
		if command := all.Matching(pattern); len(command) <= longest {
			return command
		}
	}
	if first.rerunKeepsOrder() {
		return first.rerun
	}
	all.Args = slices.Insert(all.Args, 0, "--failed")
	if command := all.Matching(""); len(command) <= longest {
		return command
	}
	all.Args = []string{"--failed"}
	return all.Matching("")
}

// combinable reports whether two commands differ only in their one target and the name of their test.
// Results of earlier releases have no parts to compare.
func combinable(a, b *result.Rerun) bool {
	if a == nil || b == nil || len(a.Args) != 1 || len(b.Args) != 1 || (a.Test == "") != (b.Test == "") {
		return false
	}
	retargeted := *b
	retargeted.Args = a.Args
	retargeted.Test = a.Test
	return reflect.DeepEqual(*a, retargeted)
}

// rerunOfFailed returns the command that runs all that failed in a tier. example may be nil.
func rerunOfFailed(tier result.TierID, example *result.Rerun) string {
	failed := result.Rerun{Tier: tier.Tier, Profile: tier.Profile, Args: []string{"--failed"}}
	if example != nil {
		failed.Config = example.Config
	}
	return failed.String()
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
			at, _ := slices.BinarySearch(others, start)
			if at == len(others) || !strings.HasPrefix(others[at], start) {
				prefix = start
				break
			}
		}
		prefixes[prefix] = true
	}
	return slices.Sorted(maps.Keys(prefixes))
}

var wordStart = regexp.MustCompile(`[a-z][A-Z_\d]`)
