package result

import (
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/shell"
)

// Rerun is a plextest command that runs a test or a suite again. It is never
// changed once a row holds it, so rows can share one.
type Rerun struct {
	// Tier is the command after plextest, such as "unit".
	Tier string `json:"tier"`
	// Profile is the --profile argument.
	Profile string `json:"profile,omitempty"`
	// Config is the --config argument.
	Config string `json:"config,omitempty"`
	// Args are the packages or names to run, and plextest's own flags.
	Args []string `json:"args,omitempty"`
	// GoFlags come after --, without the -run that selects Test.
	GoFlags []string `json:"go_flags,omitempty"`
	// Test is the top-level Go test that -run selects.
	Test string `json:"test,omitempty"`
	// Subtests are the alternatives that narrow Test, such as "/small". None selects all of it.
	Subtests []string `json:"subtests,omitempty"`
	// BinaryArgs come after -args.
	BinaryArgs []string `json:"binary_args,omitempty"`
}

// String returns the command as a shell takes it.
func (r Rerun) String() string {
	if r.Test == "" {
		return r.Matching("")
	}
	return r.Matching("^" + regexp.QuoteMeta(r.Test) + "$")
}

// Matching returns the command with a pattern for top-level tests in place of Test.
// An empty pattern selects them all.
func (r Rerun) Matching(pattern string) string {
	words := []string{"plextest", r.Tier}
	if r.Config != "" {
		words = append(words, "--config", r.Config)
	}
	if r.Profile != "" {
		words = append(words, "--profile", r.Profile)
	}
	words = append(words, r.Args...)

	goFlags := slices.Clone(r.GoFlags)
	if run := pattern + strings.Join(r.Subtests, "|"+pattern); run != "" {
		goFlags = append(goFlags, "-run", run)
	}
	if len(r.BinaryArgs) > 0 {
		goFlags = slices.Concat(goFlags, []string{"-args"}, r.BinaryArgs)
	}
	if len(goFlags) > 0 {
		words = slices.Concat(words, []string{"--"}, goFlags)
	}
	return shell.Join(words...)
}

// RerunCommand returns the shell command that runs just this test, if there is one.
func (t *Test) RerunCommand() string { return rerunCommand(t.Rerun, t.RerunText) }

// RerunCommand returns the shell command that shows the problem again, if there is one.
func (p Problem) RerunCommand() string { return rerunCommand(p.Rerun, p.RerunText) }

func rerunCommand(rerun *Rerun, text string) string {
	if rerun == nil {
		return text
	}
	return rerun.String()
}
