package reach

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

// node is a declaration in its package.
type node struct {
	*Decl
	file *sourceFile
	// edges lead to the repository's declarations that it reaches directly.
	edges  []*node
	linked bool
	// reached covers it and everything that it reaches, once its component is known.
	reached digest.Digest
	// order, low and onStack are its state in Tarjan's algorithm. An order of zero means not visited.
	order, low int
	onStack    bool
	// uses is what it refers to in any module, once a walk for effects has visited it.
	uses *uses
}

// resolve yields the declarations that a mention in a file can refer to. It skips libraries unless asked.
func (m *Model) resolve(f *sourceFile, mention string, libraries bool, yield func([]*node)) {
	if f.imports == nil {
		m.nameImports(f)
	}
	name, selected, _ := strings.Cut(mention, ".")
	if name == "" {
		return
	}
	in := func(p *graph.Package, name string) {
		switch pkg := m.pkgOf(p); {
		case pkg.library && (!libraries || pkg.Standard):
		case p == f.pkg.Package:
			yield(f.pkg.scope[name])
			yield(pkg.scope[name])
		case pkg.library:
			yield(m.readLibrary(pkg).scope[name])
		default:
			yield(pkg.scope[name])
		}
	}
	if imported := f.imports[name]; imported != nil && selected != "" {
		in(imported, selected)
	}
	yield(f.pkg.scope[name])
	if f.pkg.tested != nil {
		yield(f.pkg.tested.scope[name])
	}
	for _, imported := range f.dotted {
		in(imported, name)
	}
}

func (m *Model) nameImports(f *sourceFile) {
	f.imports = make(map[string]*graph.Package, len(f.Imports))
	for _, imported := range f.Imports {
		switch p := m.graph.Lookup(f.pkg.pathOf(imported)); {
		case p == nil:
		case imported.Name == ".":
			f.dotted = append(f.dotted, p)
		default:
			f.imports[cmp.Or(imported.Name, p.Name)] = p
		}
	}
}

func (pkg *pkgInfo) pathOf(imported Import) string {
	return cmp.Or(pkg.ImportMap[imported.Path], imported.Path)
}

// edgesOf returns the repository's declarations that n mentions and, for a type, its methods.
func (m *Model) edgesOf(n *node) []*node {
	if n.linked {
		return n.edges
	}
	n.linked = true
	if pkg := n.file.pkg; n == pkg.root {
		n.edges = pkg.decls
		return n.edges
	}
	for mention := range strings.SplitSeq(n.Mentions, " ") {
		m.resolve(n.file, mention, false, func(nodes []*node) { n.edges = append(n.edges, nodes...) })
	}
	if n.Kind == Type {
		n.edges = append(n.edges, n.file.pkg.methods[n.Names[0]]...)
	}
	return n.edges
}

// mentionedBy returns the declarations in test files that n, in the package under test, may refer to.
func (tests *pkgInfo) mentionedBy(n *node) (mentioned []*node) {
	for mention := range strings.SplitSeq(n.Mentions, " ") {
		if name, _, _ := strings.Cut(mention, "."); tests.tested.scope[name] == nil {
			mentioned = append(mentioned, tests.scope[name]...)
		}
	}
	return mentioned
}

// ownDigest covers a declaration without what it reaches.
func (n *node) ownDigest() digest.Digest {
	own := n.Digest.Then(n.file.pkg.identity).With(filepath.Base(n.file.path))
	if n.Embeds {
		own = own.Then(n.file.pkg.embeds)
	}
	return own
}

// componentFinder is the state of Tarjan's algorithm for strongly connected components.
type componentFinder struct {
	visited int
	stack   []*node
}

// reachedFrom covers some declarations and all that they reach. Each declaration
// is hashed once, however many packages reach it.
func (m *Model) reachedFrom(nodes ...*node) (all digest.Digest) {
	for _, n := range nodes {
		if n.order == 0 {
			m.findComponents(n)
		}
		all.Add(n.reached)
	}
	return all
}

func (m *Model) findComponents(n *node) {
	c := &m.components
	c.visited++
	n.order = c.visited
	n.low = c.visited
	n.onStack = true
	first := len(c.stack)
	c.stack = append(c.stack, n)
	for _, next := range m.edgesOf(n) {
		if next.order == 0 {
			m.findComponents(next)
		}
		if next.onStack {
			n.low = min(n.low, next.low)
		}
	}
	if n.low < n.order {
		return
	}
	var members, beyond digest.Digest
	for _, member := range c.stack[first:] {
		members.Add(member.ownDigest())
		for _, next := range member.edges {
			beyond.Add(next.reached) // zero within the component
		}
	}
	component := members.Then(beyond)
	for _, member := range c.stack[first:] {
		// Which member is mentioned is part of the mentioning declaration's text.
		member.reached = component
		member.onStack = false
	}
	c.stack = c.stack[:first]
}
