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

// Filter returns the --filter that selects just these tests.
func Filter(tests []Test) string {
	names := make([]string, len(tests))
	for i, test := range tests {
		names[i] = regexp.QuoteMeta(test.Name)
	}
	return "^(" + strings.Join(names, "|") + ")$"
}
