// Package bats finds the tests in a bats file, and judges what bats says about them.
package bats

import (
	"regexp"
	"slices"
	"strings"
)

// Suffix ends the name of every bats file.
const Suffix = ".bats"

// Test is a test as its file declares it, before the shell has expanded its name.
type Test struct {
	Name string
	Line int
}

// declaration is a line that starts with @test, or a function with a comment that says @test.
var declaration = regexp.MustCompile(`^\s*@test\s+(.*\S)\s+\{|([^\s()]+)\s*\(?\)?\s+\{\s+#\s*@test\s*$`)

var outerQuote = regexp.MustCompile(`^['"]|['"]$`)

// Declared returns a file's tests in order. Of duplicate names, which bats rejects, it returns the first.
func Declared(source string) (tests []Test) {
	for i, line := range strings.Split(source, "\n") {
		match := declaration.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		name := outerQuote.ReplaceAllString(match[1]+match[2], "")
		if name != "" && !slices.ContainsFunc(tests, func(known Test) bool { return known.Name == name }) {
			tests = append(tests, Test{name, i + 1})
		}
	}
	return tests
}

// shellSyntax are the characters that can start something which the shell expands in a name.
const shellSyntax = "$`\\\"'"

var expansion = regexp.MustCompile(`\$\{.*\}|\$\(.*\)|\$\w*|` + "`.*`" + `|[\\"']`)

func (t Test) isLiteral() bool { return !strings.ContainsAny(t.Name, shellSyntax) }

// mayExpandTo reports whether the shell could turn the declared name into this one.
func (t Test) mayExpandTo(name string) bool {
	literals := expansion.Split(t.Name, -1)
	for i, literal := range literals {
		literals[i] = regexp.QuoteMeta(literal)
	}
	matched, err := regexp.MatchString("^"+strings.Join(literals, ".*")+"$", name)
	return err == nil && matched
}

// Filter returns a --filter that selects the named tests. Older releases of bats match it against
// a name as declared and newer ones against the name as expanded, so it ignores what follows an
// expansion. It can therefore select other tests too.
func Filter(names []string) string {
	patterns := make([]string, len(names))
	for i, name := range names {
		if at := strings.IndexAny(name, shellSyntax); at >= 0 {
			patterns[i] = regexp.QuoteMeta(name[:at]) + ".*"
		} else {
			patterns[i] = regexp.QuoteMeta(name)
		}
	}
	return "^(" + strings.Join(patterns, "|") + ")$"
}
