package gotest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// settings covers all but source that goes into the binaries of a target.
type settings struct {
	// portable is the same on any machine that builds alike, and machine is the rest.
	portable, machine digest.Digest
	// untracked says why no key can cover a binary, if none can.
	untracked string
}

// linksLibraryFile matches linker flags that name a file or folder, whose
// content the go command does not track.
var linksLibraryFile = regexp.MustCompile(`(^|[\s'"=,])-(L|F)|\.(a|o|so|dylib|lib)\b|-static`)

func (e *Engine) settingsOf(t *target) (s settings) {
	flags, build := e.Flags, e.Flags.ForBuilding()
	for _, name := range []string{"a", "toolexec", "linkshared", "overlay", flags.Profile()} {
		if flags.On(name) {
			s.untracked = "-" + name + " is given"
		}
	}
	if flags.Get("buildvcs") == "true" {
		s.untracked = "-buildvcs is given"
	}
	if linksLibraryFile.MatchString(t.goEnv["CGO_LDFLAGS"]) ||
		slices.ContainsFunc(build, func(arg string) bool { return strings.Contains(arg, "-extld") && linksLibraryFile.MatchString(arg) }) {
		s.untracked = "the linker's flags name a library"
	}
	parts := slices.Concat(build, flags.Foreign, t.goEnv.settings(), []string{os.Getenv("GO_EXTLINK_ENABLED"), os.Getenv("LIBRARY_PATH")})
	// A pattern in a flag's value is relative to where go runs.
	if slices.ContainsFunc(build, func(arg string) bool { return strings.Contains(arg, "=.") || strings.Contains(arg, ",.") }) {
		parts = append(parts, t.Dir)
	}
	s.portable = digest.Of(reach.Version, strings.ReplaceAll(strings.Join(parts, "\x00"), e.Root, "$ROOT"))
	if profile := flags.Get("pgo"); filepath.IsAbs(profile) {
		s.portable = s.portable.Then(t.source.Digest(profile))
	}
	compiler, _, _ := strings.Cut(t.goEnv["CC"], " ")
	s.machine = digest.Of(programStamp(compiler), programStamp(filepath.Join(t.goEnv["GOTOOLDIR"], "compile")))
	if !flags.On("trimpath") {
		s.machine = s.machine.With(e.Root, t.goEnv["GOROOT"], t.goEnv["GOMODCACHE"])
	}
	return s
}

// programStamp changes when a program is upgraded in place.
func programStamp(name string) string {
	path, _ := exec.LookPath(name)
	if info, err := os.Stat(path); err == nil {
		return fmt.Sprint(info.Size())
	}
	return ""
}

// assignKeys gives one target's packages their keys, from source alone.
func (e *Run) assignKeys(t *target, packages []*packageRun) {
	s := t.settings
	for _, p := range packages {
		digests := t.model.Digests(p.node)
		if p.untracked = cmp.Or(s.untracked, untrackedIn(t.graph, p.node)); p.untracked != "" {
			continue
		}
		if e.ByPackage || e.Flags.On("coverpkg") {
			digests.Reach = digests.Binary
		}
		place := s.portable.With(repo.Rel(e.Root, p.Dir))
		p.keys = keys{binary: place.Then(digests.Binary), reach: place.Then(digests.Reach), machine: s.machine}
	}
	if e.Flags.On("coverpkg") {
		bindKeys(packages)
	}
}

// keys name a package's entries in the cache. They are zero when it can have none.
type keys struct {
	// binary covers all of the test binary, and reach what its tests can see.
	binary, reach digest.Digest
	// machine makes either of them one for this machine and this checkout alone.
	machine digest.Digest
}

func (k keys) local(portable digest.Digest) string { return portable.Then(k.machine).String() }

// untrackedIn says why source cannot stand for a package's binary, if it cannot.
func untrackedIn(g *graph.Graph, p *graph.Package) string {
	members, whole := g.InTestOf(p)
	if !whole {
		return "the go command cannot load all that it imports"
	}
	for place := range members.Members() {
		if q := g.Packages[place]; len(q.CgoPkgConfig) > 0 || q.Editable && len(q.CgoLDFLAGS) > 0 && linksLibraryFile.MatchString(strings.Join(q.CgoLDFLAGS, " ")) {
			return q.ImportPath + " links a C library"
		}
	}
	return ""
}

// bindKeys makes each key cover all the others, since under -coverpkg each binary
// describes every package.
func bindKeys(packages []*packageRun) {
	var together digest.Digest
	untracked := ""
	for _, p := range packages {
		together.Add(p.keys.binary)
		untracked = cmp.Or(untracked, p.untracked)
	}
	for _, p := range packages {
		p.keys.binary, p.keys.reach = p.keys.binary.Then(together), p.keys.reach.Then(together)
		if p.untracked = untracked; untracked != "" {
			p.keys = keys{}
		}
	}
}

// editedSinceKeyed reports whether the go command may have built a package's tests
// from other source than their keys were made from.
func (t *target) editedSinceKeyed(p *graph.Package) bool {
	files := t.source.files
	touched := func(path string) bool { return !files.Untouched(path) && !files.NeverThere(path) }
	members, _ := t.graph.InTestOf(p)
	for place := range members.Members() {
		q := t.graph.Packages[place]
		if q.Editable && (!graph.SourcesUntouched(files, q.Dir) || !graph.EmbedsUntouched(files, q) ||
			len(q.CgoFiles)+len(q.SFiles) > 0 && slices.ContainsFunc(t.source.Below(q.Dir), func(path string) bool { return graph.IsSource(filepath.Base(path)) && touched(path) })) {
			return true
		}
	}
	return slices.ContainsFunc(t.moduleFiles, touched)
}
