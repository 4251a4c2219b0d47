package gotest

import (
	"math"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/proc"
)

// FuzzCommand returns the command that starts a ready package's binary as go test -fuzz would. The
// binary gets defaults before the user's flags, and overrides after them. ok is false if it did not build.
func (x *Executor) FuzzCommand(suite string, env environ.Env, defaults, overrides []string) (_ proc.Command, ok bool) {
	p := x.packages[suite]
	if p.state != built || p.binary == nil {
		return proc.Command{}, false
	}
	flags := x.options.Flags
	// Parsing the flags has checked the quotes.
	wrapper, _ := goflags.SplitQuoted(flags.Get("exec"))
	binary := []string{p.binary.Path, "-test.paniconexit0"}
	return proc.Command{
		Args: slices.Concat(wrapper, binary, defaults, flags.ForBinary(), overrides, flags.Custom),
		Dir:  p.pkg.Dir,
		Env:  p.pkg.testEnv().With(env...),
	}, true
}

// FuzzCacheDir returns where go test -fuzz keeps the inputs that it generates, for all packages.
func (p *Package) FuzzCacheDir() string { return filepath.Join(p.target.goEnv["GOCACHE"], "fuzz") }

// packagesPerBuild is 1 under -fuzz, with which go test refuses more.
func (x *Executor) packagesPerBuild() int {
	if x.options.Flags.On("fuzz") {
		return 1
	}
	return math.MaxInt
}
