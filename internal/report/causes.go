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

// cause is a group of one tier's findings that have the same signature. The embedded
// finding is an example, but its rerun command covers all the members.
type cause struct {
	finding
	members []finding
	tier    result.TierID
}

// causesOf groups a run's findings, in the order that they first occur.
func causesOf(run *result.Run) (causes []cause) {
	for _, tier := range run.Tiers {
		var groups [][]finding
		position := map[string]int{}
		for _, f := range findings(tier) {
			signature := f.signature()
			if _, known := position[signature]; !known {
				position[signature] = len(groups)
				groups = append(groups, nil)
			}
			groups[position[signature]] = append(groups[position[signature]], f)
		}
		for _, members := range groups {
			c := cause{finding: exampleOf(members), members: members, tier: tier.ID}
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
	if slices.ContainsFunc(example.buildErrors(), func(line string) bool { return moduleError(line) != "" }) {
		example.reason = "a module is not available"
		example.output = moduleErrors(members)
		return example
	}
	isRoot := func(f finding) bool {
		return strings.HasPrefix(f.output, "# "+f.suite+"\n") || strings.HasPrefix(f.output, "# "+f.suite+" [")
	}
	return members[max(0, slices.IndexFunc(members, isRoot))]
}

var importer = regexp.MustCompile(` \(imported by [^)]*\)`)

// moduleErrors returns the first member's errors, and then those of other members about further imports.
func moduleErrors(members []finding) string {
	const most = 10
	lines := members[0].buildErrors()
	seen := map[string]bool{}
	more := 0
	for i, f := range members {
		for _, line := range f.buildErrors() {
			message := importer.ReplaceAllString(compilerLocation.ReplaceAllString(line, ""), "")
			if moduleError(line) == "" || seen[message] {
				continue
			}
			seen[message] = true
			if i == 0 {
				continue
			}
			if len(seen) <= most {
				lines = append(lines, strings.TrimSuffix(line, "; to add:"))
			} else {
				more++
			}
		}
	}
	if more > 0 {
		lines = append(lines, fmt.Sprintf("and the same of %s", english.Plural(more, "more import", "")))
	}
	return strings.Join(lines, "\n") + "\n"
}

// commonestFirst sorts causes by their number of members, with failures before flaky tests.
func commonestFirst(causes []cause) []cause {
	return slices.SortedStableFunc(slices.Values(causes), func(a, b cause) int {
		return cmp.Or(cmp.Compare(a.label(), b.label()), cmp.Compare(len(b.members), len(a.members)))
	})
}

// headline returns the one line that best says what went wrong.
func (c cause) headline() string {
	lines, _ := c.messageLines()
	if c.stage == "build" {
		lines = c.buildErrors()
	}
	if at := slices.IndexFunc(lines, outage.MatchString); at >= 0 {
		return oneLine(lines[at])
	}
	reason := collapseSpace(c.reason)
	reasonAt := slices.IndexFunc(lines, func(line string) bool { return collapseSpace(line) == reason })
	last := len(lines) - 1
	switch {
	case len(lines) == 0:
	case c.stage == "build":
		reason = lines[0]
	case reasonAt >= 0 && reasonAt < last && strings.HasSuffix(reason, ":"):
		reason += " " + strings.Join(lines[reasonAt+1:min(reasonAt+3, len(lines))], " ")
	case reason == "":
		reason = lines[last]
	case strings.HasPrefix(reason, "exit") && !strings.Contains(reason, ": ") && reasonAt != last:
		reason += ": " + lines[last]
	}
	return oneLine(cmp.Or(reason, "failed without a message"))
}

// affected counts the cause's tests or packages, and names the first few.
func (c cause) affected() string {
	if len(c.members) == 1 {
		return strings.TrimSpace(c.suite + " " + c.test)
	}
	var names []string
	suites := map[string]bool{}
	for _, f := range c.members {
		names = append(names, cmp.Or(f.test, f.suite))
		suites[f.suite] = true
	}
	count := english.Plural(len(names), "test", "")
	if c.stage != "" {
		count = english.Plural(len(names), "package", "")
	} else if len(suites) > 1 {
		count += fmt.Sprintf(" in %d suites", len(suites))
	}
	return count + " (" + examples(names) + ")"
}

var flagUsage = regexp.MustCompile(`(?ms)^flag provided but not defined: (-\S+)\nUsage of .*`)

// undefinedFlag returns the flag at which a test binary stopped and printed its usage.
func undefinedFlag(output string) string {
	if match := flagUsage.FindStringSubmatch(output); match != nil {
		return match[1]
	}
	return ""
}
