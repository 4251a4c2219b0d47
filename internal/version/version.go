// Package version says which plextest is running.
package version

import (
	"cmp"
	"runtime/debug"

	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// Command is the package to give to go install.
const Command = "github.com/plextest/plextest/cmd/plextest"

// stamped is set with the linker's -X where the go command sees no tag, as in a GitHub action's checkout.
var stamped string

// Version is a tag, a pseudo-version for a commit, or "(devel)".
type Version string

// Current returns the version of the running binary.
func Current() Version {
	built := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		built = info.Main.Version
	}
	return Version(cmp.Or(stamped, built, "(devel)"))
}

// IsKnown reports whether v can be compared with a release. A commit with no tag before it cannot.
func (v Version) IsKnown() bool {
	if !module.IsPseudoVersion(string(v)) {
		return semver.IsValid(string(v))
	}
	base, err := module.PseudoVersionBase(string(v))
	return err == nil && base != ""
}

// IsRelease reports whether v is a tag, built without local changes.
func (v Version) IsRelease() bool {
	return semver.IsValid(string(v)) && !module.IsPseudoVersion(string(v)) && semver.Build(string(v)) == ""
}
