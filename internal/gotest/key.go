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
	"time"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// settings covers everything but source that goes into the binaries of a target.
type settings struct {
	// portable is the same on any machine that builds alike, and machine is the rest.
	portable, machine digest.Digest
	// uncacheable says why no key can cover a binary, if none can.
	uncacheable string
}

// linksLibraryFile matches linker flags that name a file or directory, whose
// content the go command does not track.
var linksLibraryFile = regexp.MustCompile(`(^|[\s'"=,])-(L|F)|\.(a|o|so|dylib|lib)\b|-static`)

func (t *target) readSettings() settings {
	o := t.options
	buildFlags := o.Flags.ForBuilding()
	parts := slices.Concat(buildFlags, o.Flags.Foreign, t.goEnv.BuildSettings(), o.BuildEnv)
	parts = append(parts, o.Env.Get("GO_EXTLINK_ENABLED"), o.Env.Get("LIBRARY_PATH"))
	// A pattern in a flag's value is relative to where go runs.
	hasRelativePattern := func(arg string) bool { return strings.Contains(arg, "=.") || strings.Contains(arg, ",.") }
	if slices.ContainsFunc(buildFlags, hasRelativePattern) {
		parts = append(parts, t.module.Dir)
	}
	portable := digest.Of(reach.Version, strings.ReplaceAll(strings.Join(parts, "\x00"), o.Root, "$ROOT"))
	if profile := o.Flags.Get("pgo"); filepath.IsAbs(profile) {
		portable = portable.Then(t.source.Digest(profile))
	}

	compiler, _, _ := strings.Cut(t.goEnv["CC"], " ")
	machine := digest.Of(programStamp(compiler), programStamp(filepath.Join(t.goEnv["GOTOOLDIR"], "compile")))
	if !o.Flags.On("trimpath") {
		machine = machine.With(o.Root, t.goEnv["GOROOT"], t.goEnv["GOMODCACHE"])
	}
	return settings{portable: portable, machine: machine, uncacheable: t.uncacheableSetting()}
}

func (t *target) uncacheableSetting() string {
	flags := t.options.Flags
	namesLibrary := func(arg string) bool { return strings.Contains(arg, "-extld") && linksLibraryFile.MatchString(arg) }
	if linksLibraryFile.MatchString(t.goEnv["CGO_LDFLAGS"]) || slices.ContainsFunc(flags.ForBuilding(), namesLibrary) {
		return "the linker's flags name a library"
	}
	if flags.Get("buildvcs") == "true" {
		return "-buildvcs is given"
	}
	for _, name := range []string{"a", "toolexec", "linkshared", "overlay", flags.Profile()} {
		if flags.On(name) {
			return "-" + name + " is given"
		}
	}
	return ""
}

// programStamp changes when a program is upgraded in place. It is empty for one that is missing.
func programStamp(name string) string {
	path, err := exec.LookPath(name)
	if err != nil {
		return ""
	}
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size())
}

const reasonIncomplete = "the go command cannot load all that it imports"

// uncacheable says why no key can cover a package's binary, if none can.
func (t *target) uncacheable(p *graph.Package) string {
	if t.settings.uncacheable != "" {
		return t.settings.uncacheable
	}
	if _, complete := t.graph.TestClosure(p); !complete {
		return reasonIncomplete
	}
	for _, q := range t.linked(p) {
		namesLibrary := q.Editable && len(q.CgoLDFLAGS) > 0 && linksLibraryFile.MatchString(strings.Join(q.CgoLDFLAGS, " "))
		if len(q.CgoPkgConfig) > 0 || namesLibrary {
			return q.ImportPath + " links a C library"
		}
	}
	return ""
}

// digests returns a package's digests in one model. Reach is the one that its passes depend on.
func (t *target) digests(model *reach.Model, p *graph.Package) reach.Digests {
	d := model.Digests(p)
	if t.options.ByPackage || t.options.Flags.On("coverpkg") {
		d.Reach = d.Binary
	}
	return d
}

// assignKeys gives one target's packages their keys, from source alone.
func (x *Executor) assignKeys(t *target, packages []*packageRun) {
	// Under -coverpkg each binary describes every package, so each key covers all the others.
	var together digest.Digest
	var anyUncacheable string
	digests := make([]reach.Digests, len(packages))
	for i, p := range packages {
		digests[i] = t.digests(t.model, p.pkg.node)
		p.uncacheable = t.uncacheable(p.pkg.node)
		if x.options.Flags.On("coverpkg") {
			together.Add(digests[i].Binary)
			anyUncacheable = cmp.Or(anyUncacheable, p.uncacheable)
		}
	}
	// Go's build cache misses some changes, such as one to a C header, and cleaning it is the cure.
	buildsCleaned := t.goEnv.BuildCacheCleaned()
	cleaned := slices.MaxFunc([]time.Time{buildsCleaned, t.goEnv.TestCacheCleaned()}, time.Time.Compare)
	machine := t.settings.machine.With(fmt.Sprint(buildsCleaned.UnixMicro()))
	for i, p := range packages {
		p.uncacheable = cmp.Or(p.uncacheable, anyUncacheable)
		if p.uncacheable != "" {
			continue
		}
		key := x.passKey(p, digests[i].Reach.Then(together))
		p.binaryKey = key.Build.With(key.Dir).Then(digests[i].Binary, together, machine).String()
		p.entry = &passcache.Package{
			ID:           p.pkg.id(),
			Key:          key,
			Machine:      t.settings.machine,
			HasTestFiles: p.pkg.HasTestFiles(),
			Env:          p.pkg.testEnv(),
			NotBefore:    cleaned,
			CodeParts:    func() passcache.Parts { return p.pkg.codeParts(t.model) },
			Compiled:     func() []digest.Digest { return t.compiledKeys(p.pkg.node) },
		}
	}
}

func (x *Executor) passKey(p *packageRun, code digest.Digest) passcache.Key {
	o := x.options
	key := passcache.Key{Dir: repo.Rel(o.Root, p.pkg.Dir), Build: p.pkg.target.settings.portable, Code: code}
	if !p.pkg.HasTestFiles() {
		return key
	}
	key.Flags = slices.DeleteFunc(o.Flags.ForBinary(), func(arg string) bool {
		return strings.HasPrefix(arg, "-test.outputdir=")
	})
	// An empty list has to give one key, whether or not it is nil.
	key.Tests = append(key.Tests, p.selection.Tests...)
	key.Cases = append(key.Cases, p.selection.Cases...)
	key.Split = p.selection.Split
	key.TestTimeout = o.TestTimeout
	key.Offline = o.Isolation != nil
	key.Profile = o.wantsProfiles()
	for _, pair := range o.TestEnv {
		key.Env = append(key.Env, x.passes.Inputs.Portable(pair))
	}
	key.Inputs = p.pkg.declaredInputs()
	if len(x.start.Resources) > 0 {
		key.Resources = x.start.Resources
	}
	return key.OnThisMachine(p.pkg.testEnv())
}
