// Package reach answers one question from source alone: what can a package's tests
// see? The result cache, --changed and --watch all ask it. It may only err towards
// seeing too much.
package reach

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

// Version is part of every key that rests on the model. It has to change whenever
// the model would give another answer, or keep other things of a file.
const Version = "reach 3"

// Source is one state of the repository's files.
type Source interface {
	Digest(path string) digest.Digest
	// Summary is nil for a file that is not there.
	Summary(path string) *Summary
	// Below returns every file under a folder, or under the root for none.
	Below(dir string) []string
	// Unlisted returns the files under a folder that the graph may not know of.
	Unlisted(dir string) []string
	// Library returns the summaries of a package of another module.
	Library(p *graph.Package, key digest.Digest) []*Summary
}

// Model is the declarations of a graph's packages, and what each one mentions.
// It is safe for concurrent use.
type Model struct {
	graph  *graph.Graph
	source Source

	mu sync.Mutex
	// units and pathDigests are by place in the graph.
	units       []*unit
	pathDigests []digest.Digest
	tests       map[*graph.Package]*unit
	components  componentFinder
}

// New returns the model of a graph. It reads a package when it first needs it.
func New(g *graph.Graph, source Source) *Model {
	m := &Model{graph: g, source: source, units: make([]*unit, len(g.Packages)), tests: map[*graph.Package]*unit{}}
	for _, p := range g.Packages {
		m.pathDigests = append(m.pathDigests, digest.Of(p.ImportPath))
	}
	return m
}

// unit is a package's own files, or those of its tests.
type unit struct {
	*graph.Package
	// tested is set in the unit of a package's tests.
	tested *unit
	// identity covers the package's name and module, content its files, and embeds those that it embeds.
	identity, content, embeds digest.Digest
	// library says that the package counts whole, and is read only for what it does when it runs.
	library bool
	// opaque says that some of its code cannot be followed, and escapes that this
	// code can name symbols anywhere in the binary.
	opaque, escapes bool

	files   []*sourceFile
	decls   []*node
	scope   map[string][]*node
	methods map[string][]*node
	eager   []*node
	// whole reaches every declaration.
	whole *node
	// These hold what startUpOf, compilingOf and closureKey have found.
	startUp, compiling, closure digest.Digest
}

type sourceFile struct {
	*Summary
	path string
	unit *unit
	// imports are by the file's name for them, and dotted those that have none.
	imports map[string]*graph.Package
	dotted  []*graph.Package
}

func (m *Model) unitOf(p *graph.Package) *unit { return m.unitAt(m.graph.Place(p)) }

func (m *Model) unitAt(place int) *unit {
	if m.units[place] != nil {
		return m.units[place]
	}
	p := m.graph.Packages[place]
	u := &unit{Package: p, library: !p.Editable || p.Standard || p.Vendored()}
	m.units[place] = u
	u.identity = digest.Of(p.ImportPath, p.Name)
	for module := p.Module; module != nil; module = module.Replace {
		if u.identity = u.identity.With(module.Version, module.Sum, module.GoVersion); module.Version != "" {
			u.identity = u.identity.With(module.Path)
		}
	}
	if p.Editable {
		m.read(u, slices.Concat(p.GoFiles, p.CgoFiles), p.EmbedFiles, p.EmbedPatterns)
	}
	return u
}

// testsOf returns the unit of a package's test files. Those of the external test
// package share it, which can only make a name stand for more.
func (m *Model) testsOf(p *graph.Package) *unit {
	if m.tests[p] == nil {
		tested := m.unitOf(p)
		u := &unit{Package: p, tested: tested, library: tested.library, identity: tested.identity.With("tests", p.TestGODEBUG)}
		if m.tests[p] = u; p.Editable {
			m.read(u, slices.Concat(p.TestGoFiles, p.XTestGoFiles), slices.Concat(p.TestEmbedFiles, p.XTestEmbedFiles),
				slices.Concat(p.TestEmbedPatterns, p.XTestEmbedPatterns))
		}
		// Vet reads the build constraints of the files that they leave out.
		for _, path := range p.Paths(p.IgnoredGoFiles, p.IgnoredOtherFiles) {
			if p.Editable {
				u.content.Add(m.fileDigest(u, path))
			}
		}
	}
	return m.tests[p]
}

func (m *Model) fileDigest(u *unit, path string) digest.Digest {
	return m.source.Digest(path).With(filepath.ToSlash(strings.TrimPrefix(path, u.Dir)))
}

func (m *Model) read(u *unit, goFiles, embedded, embedPatterns []string) {
	paths, assets := u.Paths(goFiles), u.Paths(embedded)
	var others []string
	if u.tested == nil {
		others = u.Paths(u.OtherSources())
		u.opaque, u.escapes = len(u.CgoFiles)+len(others) > 0, len(u.SFiles)+len(u.SysoFiles) > 0
	}
	for _, path := range m.source.Unlisted(u.Dir) {
		inFolder, isGo := filepath.Dir(path) == u.Dir && graph.IsSource(filepath.Base(path)), filepath.Ext(path) == ".go"
		if inFolder && isGo && strings.HasSuffix(path, "_test.go") == (u.tested != nil) && !slices.Contains(paths, path) {
			paths = append(paths, path)
		} else if inFolder && !isGo && u.tested == nil {
			others, u.opaque = append(others, path), true
		}
		if graph.MayEmbed(u.Package, embedPatterns, path) {
			assets = append(assets, path)
		}
	}
	for _, path := range assets {
		u.embeds.Add(m.fileDigest(u, path))
	}
	if !u.library {
		for _, path := range paths {
			m.addFile(u, path, m.source.Summary(path))
		}
		if u.opaque {
			others = slices.Concat(others, m.source.Below(u.Dir), slices.DeleteFunc(slices.Clone(m.source.Below("")), func(path string) bool {
				return filepath.Ext(path) == ".go" || !graph.IsSource(filepath.Base(path)) && filepath.Ext(path) != ".inc"
			}))
		}
	}
	// Only a main package's own profile guides its build.
	if profile := filepath.Join(u.Dir, "default.pgo"); u.Name == "main" && u.tested != nil {
		others = append(others, profile)
	}
	u.content = u.embeds
	for _, path := range slices.Concat(paths, others) {
		u.content.Add(m.fileDigest(u, path))
	}
	u.finish()
}

func (m *Model) addFile(u *unit, path string, summary *Summary) {
	if summary == nil {
		return
	}
	f := &sourceFile{Summary: summary, path: path, unit: u}
	u.files = append(u.files, f)
	if summary.Opaque {
		u.opaque, u.escapes = true, true
	}
	if u.scope == nil {
		u.scope, u.methods = map[string][]*node{}, map[string][]*node{}
	}
	nodes := make([]node, len(summary.Decls))
	for i := range summary.Decls {
		n := &nodes[i]
		n.Decl, n.file = &summary.Decls[i], f
		u.decls = append(u.decls, n)
		if n.Eager {
			u.eager = append(u.eager, n)
		}
		if n.Kind == Method {
			u.methods[n.Receiver] = append(u.methods[n.Receiver], n)
			continue
		}
		for _, name := range n.Names {
			if name != "_" && name != "init" {
				u.scope[name] = append(u.scope[name], n)
			}
		}
	}
}

func (u *unit) finish() {
	u.whole = &node{Decl: &Decl{Digest: u.content}, file: &sourceFile{unit: u}}
	// A method that is declared on an alias belongs to a type that does not name it.
	for _, n := range u.decls {
		if n.Kind == Method && !slices.ContainsFunc(u.scope[n.Receiver], func(named *node) bool { return named.Kind == Type }) {
			u.eager = append(u.eager, n)
		}
	}
	if u.opaque {
		u.eager = []*node{u.whole}
	}
}
