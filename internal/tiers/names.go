package tiers

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/spelling"
)

// Test is a script or an E2E test as the command line can name it. Paths
// are from the root. With no name, it represents a suite that cannot be listed.
type Test struct {
	Suite, Name, File string
	Line              int
	// Aliases are shorter names for it.
	Aliases []string
}

// ChooseByName says which of the tests the arguments select. Paths may start at
// the working directory, the root or the tier's directory. A name that selects nothing
// is an error, unless all do and the run ends as one with no tests.
func (r Request) ChooseByName(tests []Test, tierDir string) ([]bool, error) {
	args := r.Options.Args
	chosen := make([]bool, len(tests))
	var unknown []string
	for _, name := range args {
		found := r.named(tests, name, tierDir)
		for _, i := range found {
			chosen[i] = true
		}
		if len(found) == 0 {
			unknown = append(unknown, fmt.Sprintf("no test is named %q%s", name, nameHint(name, tests)))
		}
	}
	switch {
	case len(args) == 0:
		return slices.Repeat([]bool{true}, len(tests)), nil
	case len(unknown) > 0 && len(unknown) < len(args):
		return nil, fault.Usage("%s", unknown[0])
	}
	for i, message := range unknown {
		r.Emit.Warn("%s%s", message, refAdvice(r.Options, args[i]))
	}
	return chosen, nil
}

// named tries the exact readings of a name before the loose ones.
func (r Request) named(tests []Test, name, tierDir string) []int {
	atPath := func(base string) func(Test) bool {
		wanted := name
		if !filepath.IsAbs(name) {
			wanted = filepath.Join(base, name)
		}
		return func(t Test) bool { return t.isAt(repo.Rel(r.Config.Root, wanted)) }
	}
	readings := []func(Test) bool{
		func(t Test) bool {
			return name == t.Suite+":"+t.Name || (t.Name == "" && strings.HasPrefix(name, t.Suite+":"))
		},
		atPath(r.Host.Cwd), atPath(r.Config.Root), atPath(r.Config.Abs(tierDir)),
		func(t Test) bool { return name == t.Name || slices.Contains(t.Aliases, name) },
		func(t Test) bool {
			texts := []string{t.Name, t.File, t.Suite, path.Base(t.Suite)}
			return slices.ContainsFunc(texts, func(text string) bool {
				matched, _ := path.Match(name, text)
				return matched
			})
		},
		func(t Test) bool { return strings.Contains(t.Suite+"/"+t.Name, name) },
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

func (t Test) isAt(place string) bool {
	return place == "." || place == t.File || place == fmt.Sprint(t.File, ":", t.Line) ||
		strings.HasPrefix(t.Suite+"/", place+"/") || strings.HasPrefix(t.File, place+"/") ||
		(t.Name == "" && strings.HasPrefix(place, t.Suite+"/"))
}

func nameHint(name string, tests []Test) string {
	var known []string
	for _, t := range tests {
		known = slices.Concat(known, t.Aliases, []string{t.Name, t.File, t.Suite, path.Base(t.Suite)})
	}
	known = slices.DeleteFunc(known, func(text string) bool { return text == "" })
	return cmp.Or(spelling.Hint(name, known), "; plextest list shows the names")
}

// refAdvice is for a name that selects nothing, and may have been meant for the --changed before it.
func refAdvice(o Options, name string) string {
	if o.Changed != repo.DefaultRef {
		return ""
	}
	return fmt.Sprintf("\nIf %s is a git ref, write --changed=%[1]s", name)
}
