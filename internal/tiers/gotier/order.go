package gotier

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func (t *Tests) sequenceOf(pkg *gotest.Package) *runner.Sequence {
	return &runner.Sequence{
		All:           pkg.Runnable,
		Shuffled:      gotest.Shuffles(t.flags),
		SkipsSubtests: true,
		Rerun:         func(names []string, order runner.Order) *result.Rerun { return t.rerunTogether(pkg, names, order) },
	}
}

// attempt runs some tests, and puts the seed of their shuffle into their rerun commands.
func (t *Tests) attempt(ctx context.Context, a runner.Attempt) runner.Outcome {
	outcome := t.executor.Test(ctx, a)
	if gotest.ShuffleValue(t.flags, a.Order) == "" {
		return outcome
	}
	for _, row := range outcome.Suite.Tests {
		if row.Rerun != nil {
			row.Rerun = t.shuffled(*row.Rerun, a.Order)
		}
	}
	for i, problem := range outcome.Suite.Problems {
		if problem.Rerun != nil && problem.Stage != "build" {
			outcome.Suite.Problems[i].Rerun = t.shuffled(*problem.Rerun, a.Order)
		}
	}
	return outcome
}

func (t *Tests) shuffled(rerun result.Rerun, order runner.Order) *result.Rerun {
	if seed := gotest.ShuffleValue(t.flags, order); seed != "" {
		rerun.GoFlags = append(withoutFlag(rerun.GoFlags, "shuffle"), "-shuffle="+seed)
	}
	return &rerun
}

func withoutFlag(args []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return strings.HasPrefix(arg, "-"+name+"=") })
}

// rerunTogether returns the command that runs some tests and specs in one process. Where they
// are too many to name, it runs all that the user selected in the package.
func (t *Tests) rerunTogether(pkg *gotest.Package, names []string, order runner.Order) *result.Rerun {
	const longestFocus = 1000
	var tests, cases, focus []string
	for _, name := range names {
		if parent := pkg.Parent(); parent != "" && name != parent && result.Within(name, parent) {
			cases = append(cases, name)
		} else {
			tests = append(tests, name)
		}
	}
	if len(cases) > 0 {
		tests = append(tests, pkg.Parent())
		if flag := t.executor.Focus(pkg.Suite, cases); flag != "" && len(flag) <= longestFocus {
			focus = []string{flag}
		}
	}
	rerun := t.shuffled(*t.rerun(pkg, "", focus...), order)

	flags := t.flags
	if !slices.Equal(tests, pkg.Tests) {
		if narrowed, fits := pkg.Selecting(tests); fits {
			flags = narrowed
		}
	}
	if skip := flags.Get("skip"); skip != t.flags.Get("skip") {
		rerun.GoFlags = append(withoutFlag(rerun.GoFlags, "skip"), "-skip", skip)
	}
	if flags.On("run") {
		rerun.GoFlags = append(rerun.GoFlags, "-run", flags.Get("run"))
	}

	others, seeds := ginkgo.Cut(rerun.BinaryArgs, "seed")
	usesOurSeed := order.Forced || (len(seeds) == 0 && order.Seed != 0)
	if usesOurSeed && slices.Contains(tests, pkg.Parent()) {
		rerun.BinaryArgs = append([]string{fmt.Sprint("-ginkgo.seed=", order.Seed)}, others...)
	}
	return rerun
}

// codeOf is a job's Code. What a tier starts can be built from any of the repository's source.
func (t *Tests) codeOf(pkg *gotest.Package) func() (digest.Digest, bool) {
	return func() (digest.Digest, bool) {
		code, complete := t.executor.Code(pkg.Suite)
		return code, complete && t.spec.CacheResults
	}
}
