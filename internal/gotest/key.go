package gotest

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/inputs"
)

func digestOf(parts ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%#v", parts)))[:40]
}

// digester gives a package a digest that covers all that it imports. A package
// with no digest of its own leaves its importers without one too.
type digester struct {
	own   func(*node) string
	known map[*node]string
}

func newDigester(own func(*node) string) *digester { return &digester{own, map[*node]string{}} }

func (d *digester) of(n *node) string {
	if digest, known := d.known[n]; known || n == nil {
		return digest
	}
	d.known[n] = "" // An import cycle ends here.
	parts := []string{d.own(n)}
	for _, imported := range n.imports {
		parts = append(parts, d.of(imported))
	}
	if !slices.Contains(parts, "") {
		d.known[n] = fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(parts, " "))))
	}
	return d.known[n]
}

func (d *digester) same(a, b *node) bool { return d.of(a) == d.of(b) }

// shapeOf is what build tags can change about a package.
func shapeOf(n *node) string { return n.plainPath() + " " + strings.Join(n.files(), " ") }

// linksLibraryFile matches linker flags that name a file or folder, whose
// content the go command does not track.
var linksLibraryFile = regexp.MustCompile(`(^|[\s'"=,])-(L|F)|\.(a|o|so|dylib|lib)\b|-static`)

// contentOf is what a package brings to a binary: its compiled code, so that an
// edit that compiles to the same changes nothing.
func contentOf(n *node) string {
	if n.ImportPath == "unsafe" {
		return n.ImportPath
	}
	_, content, compiled := strings.Cut(n.BuildID, "/")
	if !compiled || n.Error != nil || n.incomplete || len(n.CgoPkgConfig) > 0 ||
		n.editable && linksLibraryFile.MatchString(strings.Join(n.CgoLDFLAGS, " ")) {
		return ""
	}
	version := ""
	for m := n.Module; m != nil; m = m.Replace {
		version += strings.Join([]string{m.Path, m.Version, m.Sum, m.GoVersion}, " ")
	}
	return strings.Join([]string{n.ImportPath, content, version, n.DefaultGODEBUG}, " ")
}

// incidental are the go env settings that have no bearing on a binary, or that
// the key covers in another way.
var incidental = []string{
	"GOAUTH", "GOBIN", "GOCACHE", "GOCACHEPROG", "GOENV", "GOFLAGS", "GOGCCFLAGS", "GOINSECURE", "GOMOD", "GOMODCACHE",
	"GONOPROXY", "GONOSUMDB", "GOPATH", "GOPRIVATE", "GOPROXY", "GOSUMDB", "GOTELEMETRY", "GOTELEMETRYDIR", "GOTMPDIR",
	"GOTOOLCHAIN", "GOVCS", "GOWORK",
}

// settingsKey covers what goes into every binary of a target. It is empty when
// the link depends on something that cannot be tracked.
func (e *Run) settingsKey(t *target) string {
	flags := e.Flags
	if flags.On("a") || flags.On("toolexec") || flags.On("linkshared") || flags.Get("buildvcs") == "true" || flags.Profile() != "" ||
		linksLibraryFile.MatchString(t.goEnv["CGO_LDFLAGS"]) {
		return ""
	}
	build := flags.ForBuilding()
	if slices.ContainsFunc(build, func(arg string) bool { return strings.Contains(arg, "-extld") && linksLibraryFile.MatchString(arg) }) {
		return ""
	}
	parts := []any{build, flags.Foreign, os.Getenv("GO_EXTLINK_ENABLED"), os.Getenv("LIBRARY_PATH")}
	// A pattern in a flag's value is relative to where go runs.
	if slices.ContainsFunc(build, func(arg string) bool { return strings.Contains(arg, "=.") || strings.Contains(arg, ",.") }) {
		parts = append(parts, t.Dir)
	}
	for _, name := range slices.Sorted(maps.Keys(t.goEnv)) {
		if !slices.Contains(incidental, name) {
			parts = append(parts, name, t.goEnv[name])
		}
	}
	return digestOf(parts...)
}

// assignKeys names the binaries of one target's packages.
func (e *Run) assignKeys(t *target, packages []*packageRun) {
	settings, contents := e.settingsKey(t), newDigester(contentOf)
	for _, p := range packages {
		content := contents.of(p.root())
		if settings == "" || content == "" || p.HasTestFiles() && p.main == nil {
			continue
		}
		// Vet and coverage see comments and positions, which compiled code does not
		// show, so the packages that they read count by their source.
		parts := []any{settings, content, p.self.IgnoredGoFiles}
		read := append([]*node{p.root()}, p.root().imports...)
		if e.Flags.On("coverpkg") {
			read = p.closure()
		}
		for _, n := range read {
			if n.Dir == p.Dir || e.Flags.On("coverpkg") {
				parts = append(parts, n.BuildID)
			}
		}
		p.key = digestOf(parts...)
	}
	if e.Flags.On("coverpkg") {
		bindKeys(packages)
	}
}

// bindKeys makes each key cover all the others, since under -coverpkg each binary
// describes every package. The order in which they run must not matter.
func bindKeys(packages []*packageRun) {
	all := make([]string, len(packages))
	for i, p := range packages {
		all[i] = p.key
	}
	slices.Sort(all)
	together := digestOf(all)
	for _, p := range packages {
		if p.key = digestOf(p.key, together); all[0] == "" {
			p.key = ""
		}
	}
}

// editedSinceKeyed reports whether the binary may have been built from other
// source than its key was made from.
func (e *Run) editedSinceKeyed(p *packageRun) bool {
	changed := func(path string) bool { return inputs.ChangedSince(path, e.snapshot.Since) }
	modFiles := map[string]bool{}
	for _, n := range p.closure() {
		if !n.editable {
			continue
		}
		if n.Module != nil && n.Module.GoMod != "" {
			modFiles[n.Module.GoMod] = true
		}
		if slices.ContainsFunc(n.source(n.files()).Files, changed) {
			return true
		}
		if changed(n.Dir) {
			entries, _ := os.ReadDir(n.Dir)
			if slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
				return strings.HasSuffix(entry.Name(), ".go") && changed(filepath.Join(n.Dir, entry.Name()))
			}) {
				return true
			}
		}
		if slices.ContainsFunc(n.EmbedFiles, func(name string) bool {
			return filepath.Dir(name) != "." && changed(filepath.Join(n.Dir, filepath.Dir(name)))
		}) {
			return true
		}
	}
	if p.target.GOWORK != "off" {
		modFiles[p.target.GOWORK] = true
	}
	return slices.ContainsFunc(slices.Collect(maps.Keys(modFiles)), changed)
}
