package gotest

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/runner"
)

// Runnable returns the top-level tests that -skip leaves, whether or not -run selects them.
func (p *Package) Runnable() []string {
	if !p.Loaded() {
		return nil
	}
	return p.target.options.Flags.Without("run").Select(p.node.Tests.Names)
}

// Shuffles reports whether flags shuffle the top-level tests.
func Shuffles(flags *goflags.Flags) bool { return flags.On("shuffle") && flags.Get("shuffle") != "off" }

// ShuffleValue returns the -shuffle that gives an order, or "" where the flags' own one does.
func ShuffleValue(flags *goflags.Flags, order runner.Order) string {
	switch {
	case !Shuffles(flags):
		return ""
	case order.Forced && order.Seed == 0:
		return "off"
	case order.Forced, flags.Get("shuffle") == "on" && order.Seed != 0:
		return strconv.FormatInt(order.Seed, 10)
	}
	return ""
}

// admitting drops -run from flags if it would leave out one of the tests.
func admitting(flags *goflags.Flags, tests []string) *goflags.Flags {
	if flags.On("run") && len(flags.Select(tests)) < len(tests) {
		return flags.Without("run")
	}
	return flags
}

// Selecting returns flags that run just these tests, and whether those are short enough to be typed.
func (p *Package) Selecting(tests []string) (_ *goflags.Flags, fits bool) {
	const longestPattern = 1000
	return admitting(p.target.options.Flags, tests).Narrow(p.node.Tests.Names, tests, longestPattern)
}

// flagsFor applies an attempt's order, and its choice of tests and subtests.
func flagsFor(flags *goflags.Flags, a runner.Attempt) *goflags.Flags {
	if seed := ShuffleValue(flags, a.Order); seed != "" {
		flags = flags.With("shuffle", seed)
	}
	if a.Trial {
		// Another test's failure must not keep the one in question from running.
		flags = admitting(flags, a.Tests).Without("failfast")
	}
	if len(a.Skip) == 0 {
		return flags
	}
	var patterns []string
	for _, name := range a.Skip {
		patterns = append(patterns, "^"+strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^")+"$")
	}
	if flags.On("skip") {
		patterns = append(patterns, flags.Get("skip"))
	}
	return flags.With("skip", strings.Join(patterns, "|"))
}

// Focus returns the flag that selects some cases of a suite that has run, or "" if none does.
func (x *Executor) Focus(suite string, cases []string) string {
	return x.packages[suite].ginkgo().Focus(cases)
}

// Code identifies the code and the flags of a suite that has run, but not its choice or order of tests.
// complete says that no other Go source can change what the tests do.
func (x *Executor) Code(suite string) (code digest.Digest, complete bool) {
	p := x.packages[suite]
	if !p.pkg.Loaded() {
		return code, false
	}
	flags := x.options.Flags.Without("shuffle", "count", "v", "failfast", "outputdir")
	if !flags.FiltersSubtests() {
		flags = flags.Without("run", "skip")
	}
	isSeed := func(arg string) bool { return strings.Contains(arg, "-ginkgo.seed=") }
	custom := slices.DeleteFunc(slices.Clone(flags.Custom), isSeed)
	code = p.pkg.target.settings.portable.With(flags.ForBinary()...).With(custom...)
	if p.entry == nil {
		return code, false
	}
	return code.Then(p.entry.Key.Code), !p.pkg.effects().All.Programs
}
