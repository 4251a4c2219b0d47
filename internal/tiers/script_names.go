package tiers

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers/script"
)

// nameable is a script or an E2E test as the command line can name it. Paths
// are from the root. With no test, it stands for a suite that cannot be listed.
type nameable struct {
	suite, test, file string
	line              int
}

// chooseByName says which of the tests the arguments select. Paths may start at
// the working folder, the root or the tier's folder. A name that selects nothing
// is an error, unless all do and the run ends as one with no tests.
func (s *Session) chooseByName(tests []nameable, tierDir string) ([]bool, error) {
	chosen := make([]bool, len(tests))
	var unknown []string
	for _, name := range s.Args {
		found := s.named(tests, name, tierDir)
		for _, i := range found {
			chosen[i] = true
		}
		if len(found) == 0 {
			unknown = append(unknown, fmt.Sprintf("no test is named %q%s", name, nameHint(name, tests)))
		}
	}
	switch {
	case len(s.Args) == 0:
		return slices.Repeat([]bool{true}, len(tests)), nil
	case len(unknown) > 0 && len(unknown) < len(s.Args):
		return nil, fault.Usage("%s", unknown[0])
	}
	for _, message := range unknown {
		s.Emit.Warn("%s", message)
	}
	return chosen, nil
}

// named tries the exact readings of a name before the loose ones.
func (s *Session) named(tests []nameable, name, tierDir string) []int {
	atPath := func(base string) func(nameable) bool {
		wanted := name
		if !filepath.IsAbs(name) {
			wanted = filepath.Join(base, name)
		}
		return func(t nameable) bool { return t.isAt(repo.Rel(s.Config.Root, wanted)) }
	}
	readings := []func(nameable) bool{
		func(t nameable) bool {
			return name == t.suite+":"+t.test || t.test == "" && strings.HasPrefix(name, t.suite+":")
		},
		atPath(s.Cwd), atPath(s.Config.Root), atPath(s.Config.Abs(tierDir)),
		func(t nameable) bool { return name == t.test || name+script.Suffix == t.test || name+".sh" == t.test },
		func(t nameable) bool {
			return slices.ContainsFunc([]string{t.test, t.file, t.suite, path.Base(t.suite)}, func(text string) bool {
				matched, _ := path.Match(name, text)
				return matched
			})
		},
		func(t nameable) bool { return strings.Contains(t.suite+"/"+t.test, name) },
	}
	for _, matches := range readings {
		var found []int
		for i, test := range tests {
			if name != "" && matches(test) {
				found = append(found, i)
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

func (t nameable) isAt(place string) bool {
	return place == "." || place == t.file || place == fmt.Sprint(t.file, ":", t.line) ||
		strings.HasPrefix(t.suite+"/", place+"/") || strings.HasPrefix(t.file, place+"/") ||
		t.test == "" && strings.HasPrefix(place, t.suite+"/")
}

func nameHint(name string, tests []nameable) string {
	var known []string
	for _, t := range tests {
		known = append(known, strings.TrimSuffix(t.test, script.Suffix), t.file, t.suite, path.Base(t.suite))
	}
	if hint := spelling.Hint(name, slices.DeleteFunc(known, func(text string) bool { return text == "" })); hint != "" {
		return hint
	}
	return "; plextest list shows the names"
}
