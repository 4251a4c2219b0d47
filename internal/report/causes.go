package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// cause is the findings of a tier that one fault explains. Its own fields are
// those of an example, but rerun takes in all of them.
type cause struct {
	finding
	members []finding
}

// causesOf groups a run's findings, in the order that they first occur.
func causesOf(run *result.Run) (causes []cause) {
	for _, tier := range run.Tiers {
		var groups [][]finding
		position := map[string]int{}
		for f := range findings(tier) {
			signature := f.signature()
			if _, known := position[signature]; !known {
				position[signature], groups = len(groups), append(groups, nil)
			}
			groups[position[signature]] = append(groups[position[signature]], f)
		}
		for _, members := range groups {
			c := cause{exampleOf(members), members}
			if len(members) > 1 {
				c.rerun = rerunOfAll(tier, members)
			}
			causes = append(causes, c)
		}
	}
	return causes
}

// exampleOf prefers the package where a build failed to those that import it.
func exampleOf(members []finding) finding {
	example := members[0]
	if example.stage != "build" {
		return example
	}
	if slices.ContainsFunc(example.complaints(), func(line string) bool { return moduleFault(line) != "" }) {
		example.reason, example.output = "a module is not available", moduleComplaints(members)
		return example
	}
	isRoot := func(f finding) bool {
		return strings.HasPrefix(f.output, "# "+f.suite+"\n") || strings.HasPrefix(f.output, "# "+f.suite+" [")
	}
	return members[max(0, slices.IndexFunc(members, isRoot))]
}

var importer = regexp.MustCompile(` \(imported by [^)]*\)`)

// moduleComplaints adds to the first package's output what the others say of further imports.
func moduleComplaints(members []finding) string {
	const most = 10
	lines, seen := members[0].complaints(), map[string]bool{}
	more := 0
	for i, f := range members {
		for _, line := range f.complaints() {
			said := importer.ReplaceAllString(compilerPlace.ReplaceAllString(line, ""), "")
			if moduleFault(line) == "" || seen[said] {
				continue
			}
			if seen[said] = true; i > 0 && len(seen) <= most {
				lines = append(lines, strings.TrimSuffix(line, "; to add:"))
			} else if i > 0 {
				more++
			}
		}
	}
	if more > 0 {
		lines = append(lines, fmt.Sprintf("and the same of %s", english.Plural(more, "more import", "")))
	}
	return strings.Join(lines, "\n") + "\n"
}

// commonestFirst puts failures before flaky tests.
func commonestFirst(causes []cause) []cause {
	return slices.SortedStableFunc(slices.Values(causes), func(a, b cause) int {
		return cmp.Or(cmp.Compare(a.label(), b.label()), cmp.Compare(len(b.members), len(a.members)))
	})
}

// gist is the one line that best says what went wrong.
func (c cause) gist() string {
	lines, _ := c.tellingLines()
	if c.stage == "build" {
		lines = c.complaints()
	}
	if at := slices.IndexFunc(lines, outage.MatchString); at >= 0 {
		return oneLine(lines[at])
	}
	reason := inOneLine(c.reason)
	switch at := slices.IndexFunc(lines, func(line string) bool { return inOneLine(line) == reason }); {
	case len(lines) == 0:
	case c.stage == "build":
		reason = lines[0]
	case at >= 0 && at+1 < len(lines) && strings.HasSuffix(reason, ":"):
		reason += " " + strings.Join(lines[at+1:min(at+3, len(lines))], " ")
	case reason == "":
		reason = lines[len(lines)-1]
	case strings.HasPrefix(reason, "exit") && !strings.Contains(reason, ": ") && at != len(lines)-1:
		reason += ": " + lines[len(lines)-1]
	}
	return oneLine(cmp.Or(reason, "failed without a message"))
}

// extent counts and names those that the cause struck.
func (c cause) extent() string {
	var names []string
	suites := map[string]bool{}
	for _, f := range c.members {
		names, suites[f.suite] = append(names, cmp.Or(f.test, f.suite)), true
	}
	if f := c.members[0]; len(names) == 1 {
		return strings.TrimSpace(f.suite + " " + f.test)
	}
	extent := english.Plural(len(names), "test", "")
	if c.stage != "" {
		extent = english.Plural(len(names), "package", "")
	} else if len(suites) > 1 {
		extent += fmt.Sprintf(" in %d suites", len(suites))
	}
	return extent + " (" + examples(names) + ")"
}

var flagUsage = regexp.MustCompile(`(?ms)^flag provided but not defined: (-\S+)\nUsage of .*`)

// undefinedFlag returns the flag at which a test binary stopped and printed its usage.
func undefinedFlag(output string) string {
	if match := flagUsage.FindStringSubmatch(output); match != nil {
		return match[1]
	}
	return ""
}
