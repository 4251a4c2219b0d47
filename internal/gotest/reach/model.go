// Package reach answers one question from source alone: what can a package's tests
// reach? The result cache, --changed and --watch all use it. Its answer may include
// too much, but never too little.
package reach

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

// Version is part of every cache key that depends on the model. It has to change whenever
// the model would give another answer, or a Summary would hold something else.
const Version = "reach 4"

// Source is one state of the repository's files.
type Source interface {
	Digest(path string) digest.Digest
	// Summary is nil for a file that is not there.
	Summary(path string) *Summary
	// Below returns every file under a directory, or under the root if dir is empty.
	Below(dir string) []string
	// Unlisted returns the files under a directory that the graph may not know of.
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
	// pkgs and pathDigests are indexed like the graph's Packages.
	pkgs        []*pkgInfo
	pathDigests []digest.Digest
	tests       map[*graph.Package]*pkgInfo
	components  componentFinder
}

// New returns the model of a graph. It reads a package when it first needs it.
func New(g *graph.Graph, source Source) *Model {
	m := &Model{graph: g, source: source, pkgs: make([]*pkgInfo, len(g.Packages)), tests: map[*graph.Package]*pkgInfo{}}
	for _, p := range g.Packages {
		m.pathDigests = append(m.pathDigests, digest.Of(p.ImportPath))
	}
	return m
}

// pkgInfo is what the model knows of a package's own files, or of its test files.
type pkgInfo struct {
	*graph.Package
	// tested is the package under test. It is set only for test files.
	tested *pkgInfo
	// identity covers the package's name and module, content its files, and embeds those that it embeds.
	identity, content, embeds digest.Digest
	// library says that the package is hashed as a whole, and is parsed only to find its effects.
	library bool
	// opaque says that some of its code cannot be followed, and escapes that this
	// code can refer to symbols anywhere in the binary.
	opaque, escapes bool

	files   []*sourceFile
	decls   []*node
	scope   map[string][]*node
	methods map[string][]*node
	eager   []*node
	// root is a synthetic node that reaches every declaration.
	root *node
	// These memoize startUpOf, compilingOf and closureKey.
	startUp, compiling, closure digest.Digest
}

type sourceFile struct {
	*Summary
	path string
	pkg  *pkgInfo
	// imports are keyed by their names in this file, and dotted are the dot imports.
	imports map[string]*graph.Package
	dotted  []*graph.Package
}

func (m *Model) pkgOf(p *graph.Package) *pkgInfo { return m.pkgAt(m.graph.Index(p)) }

func (m *Model) pkgAt(index int) *pkgInfo {
	if m.pkgs[index] != nil {
		return m.pkgs[index]
	}
	p := m.graph.Packages[index]
	pkg := &pkgInfo{Package: p, library: !p.Editable || p.Standard || p.Vendored()}
	m.pkgs[index] = pkg
	pkg.identity = digest.Of(p.ImportPath, p.Name)
	for module := p.Module; module != nil; module = module.Replace {
		pkg.identity = pkg.identity.With(module.Version, module.Sum, module.GoVersion)
		if module.Version != "" {
			pkg.identity = pkg.identity.With(module.Path)
		}
	}
	if p.Editable {
		m.read(pkg, slices.Concat(p.GoFiles, p.CgoFiles), p.EmbedFiles, p.EmbedPatterns)
	}
	return pkg
}

// testsOf returns a package's test files. Those of the external test package are
// included, which can only make a name resolve to more declarations.
func (m *Model) testsOf(p *graph.Package) *pkgInfo {
	if m.tests[p] == nil {
		tested := m.pkgOf(p)
		pkg := &pkgInfo{
			Package:  p,
			tested:   tested,
			library:  tested.library,
			identity: tested.identity.With("tests", p.TestGODEBUG),
		}
		m.tests[p] = pkg
		if p.Editable {
			m.read(pkg, slices.Concat(p.TestGoFiles, p.XTestGoFiles), slices.Concat(p.TestEmbedFiles, p.XTestEmbedFiles),
				slices.Concat(p.TestEmbedPatterns, p.XTestEmbedPatterns))
		}
		// Vet also reads the build constraints of the files that are left out of the build.
		for _, path := range p.Paths(p.IgnoredGoFiles, p.IgnoredOtherFiles) {
			if p.Editable {
				pkg.content.Add(m.fileDigest(pkg, path))
			}
		}
	}
	return m.tests[p]
}

func (m *Model) fileDigest(pkg *pkgInfo, path string) digest.Digest {
	return m.source.Digest(path).With(filepath.ToSlash(strings.TrimPrefix(path, pkg.Dir)))
}

func (m *Model) read(pkg *pkgInfo, goFiles, embedded, embedPatterns []string) {
	paths := pkg.Paths(goFiles)
	assets := pkg.Paths(embedded)
	var others []string
	if pkg.tested == nil {
		others = pkg.Paths(pkg.OtherSources())
		pkg.opaque = len(pkg.CgoFiles)+len(others) > 0
		pkg.escapes = len(pkg.SFiles)+len(pkg.SysoFiles) > 0
	}
	for _, path := range m.source.Unlisted(pkg.Dir) {
		inDir := filepath.Dir(path) == pkg.Dir && graph.IsSource(filepath.Base(path))
		isGo := filepath.Ext(path) == ".go"
		if inDir && isGo && strings.HasSuffix(path, "_test.go") == (pkg.tested != nil) && !slices.Contains(paths, path) {
			paths = append(paths, path)
		} else if inDir && !isGo && pkg.tested == nil {
			others = append(others, path)
			pkg.opaque = true
		}
		if graph.MayEmbed(pkg.Package, embedPatterns, path) {
			assets = append(assets, path)
		}
	}
	for _, path := range assets {
		pkg.embeds.Add(m.fileDigest(pkg, path))
	}
	if !pkg.library {
		for _, path := range paths {
			m.addFile(pkg, path, m.source.Summary(path))
		}
		if pkg.opaque {
			includable := slices.DeleteFunc(slices.Clone(m.source.Below("")), func(path string) bool {
				return !mayBeIncluded(path)
			})
			others = slices.Concat(others, m.source.Below(pkg.Dir), includable)
		}
	}
	// Only a main package's own profile guides its build.
	if profile := filepath.Join(pkg.Dir, "default.pgo"); pkg.Name == "main" && pkg.tested != nil {
		others = append(others, profile)
	}
	pkg.content = pkg.embeds
	for _, path := range slices.Concat(paths, others) {
		pkg.content.Add(m.fileDigest(pkg, path))
	}
	pkg.finish()
}

// mayBeIncluded reports whether C or assembly source could include a file.
func mayBeIncluded(path string) bool {
	extension := filepath.Ext(path)
	return extension == ".inc" || (extension != ".go" && graph.IsSource(filepath.Base(path)))
}

func (m *Model) addFile(pkg *pkgInfo, path string, summary *Summary) {
	if summary == nil {
		return
	}
	f := &sourceFile{Summary: summary, path: path, pkg: pkg}
	pkg.files = append(pkg.files, f)
	if summary.Opaque {
		pkg.opaque = true
		pkg.escapes = true
	}
	if pkg.scope == nil {
		pkg.scope = map[string][]*node{}
		pkg.methods = map[string][]*node{}
	}
	nodes := make([]node, len(summary.Decls))
	for i := range summary.Decls {
		n := &nodes[i]
		n.Decl = &summary.Decls[i]
		n.file = f
		pkg.decls = append(pkg.decls, n)
		if n.Eager {
			pkg.eager = append(pkg.eager, n)
		}
		if n.Kind == Method {
			pkg.methods[n.Receiver] = append(pkg.methods[n.Receiver], n)
			continue
		}
		for _, name := range n.Names {
			if name != "_" && name != "init" {
				pkg.scope[name] = append(pkg.scope[name], n)
			}
		}
	}
}

func (pkg *pkgInfo) finish() {
	pkg.root = &node{Decl: &Decl{Digest: pkg.content}, file: &sourceFile{pkg: pkg}}
	isType := func(n *node) bool { return n.Kind == Type }
	// A method that is declared on an alias has no edge from its type, so it always counts as reached.
	for _, n := range pkg.decls {
		if n.Kind == Method && !slices.ContainsFunc(pkg.scope[n.Receiver], isType) {
			pkg.eager = append(pkg.eager, n)
		}
	}
	if pkg.opaque {
		pkg.eager = []*node{pkg.root}
	}
}
