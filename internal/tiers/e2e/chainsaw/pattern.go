package chainsaw

import (
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/goflags"
)

// namePattern is Chainsaw's test regex, which is that of go test -run:
// alternatives, each with one expression for each level of the name.
type namePattern [][]*regexp.Regexp

func compilePattern(text string) (namePattern, error) {
	if text == "" {
		return nil, nil
	}
	var pattern namePattern
	for _, alternative := range goflags.SplitPattern(text, '|') {
		var levels []*regexp.Regexp
		for _, level := range goflags.SplitPattern(alternative, '/') {
			expression, err := regexp.Compile(asSubtest(level))
			if err != nil {
				return nil, err
			}
			levels = append(levels, expression)
		}
		pattern = append(pattern, levels)
	}
	return pattern, nil
}

// matches reports whether name matches. A pattern with more levels than name matches only if allowDeeper.
func (p namePattern) matches(name []string, allowDeeper bool) bool {
	return slices.ContainsFunc(p, func(levels []*regexp.Regexp) bool {
		for i, level := range levels[:min(len(levels), len(name))] {
			if !level.MatchString(asSubtest(name[i])) {
				return false
			}
		}
		return allowDeeper || len(levels) <= len(name)
	})
}

func asSubtest(name string) string { return strings.ReplaceAll(name, " ", "_") }

// fullName is what Chainsaw calls a test under --full-name.
func fullName(test Test) string { return test.Dir + "[" + test.Name + "]" }

// onlyPattern selects one test with its scenarios, and no test of the same name in a subdirectory.
func onlyPattern(test Test) string {
	return "^chainsaw$/^" + strings.ReplaceAll(regexp.QuoteMeta(fullName(test)), "/", "$/^") + `(#\d+)?$`
}
