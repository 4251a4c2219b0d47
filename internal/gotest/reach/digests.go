package reach

import (
	"cmp"
	"slices"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

// Digests say when a package's tests have to be built, or run, again.
type Digests struct {
	// Binary covers every file that goes into the test binary.
	Binary digest.Digest
	// Reach covers the part of those files that the tests can reach.
	Reach digest.Digest
}

// Digests returns the zero value for a package whose imports the go command could not all load.
func (m *Model) Digests(p *graph.Package) (d Digests) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, complete := m.graph.TestClosure(p)
	if !complete {
		return d
	}
	own := m.pkgOf(p)
	tests := m.testsOf(p)
	escapes := tests.escapes || own.library
	d.Binary = tests.identity.Then(tests.content)
	for index := range members.Members() {
		pkg := m.pkgAt(index)
		d.Binary.Add(pkg.identity)
		d.Binary.Add(pkg.content)
		d.Reach.Add(m.startUpOf(pkg))
		escapes = escapes || pkg.escapes
	}
	if escapes {
		d.Reach = d.Binary
		return d
	}
	d.Reach = d.Reach.Then(tests.content, m.reachedFrom(own.root, tests.root), m.dottedBy(own), m.dottedBy(tests))
	return d
}

// startUpOf covers what a package does to a binary just by being linked into it.
func (m *Model) startUpOf(pkg *pkgInfo) digest.Digest {
	if !pkg.startUp.IsZero() {
		return pkg.startUp
	}
	if pkg.library {
		pkg.startUp = pkg.identity.Then(pkg.content)
		// What a library calls in the repository is not known, so all of that counts.
		for _, path := range pkg.Imports {
			if p := m.graph.Lookup(path); p != nil && p.Editable && !m.pkgOf(p).library {
				pkg.startUp.Add(m.reachedFrom(m.pkgOf(p).root))
			}
		}
		return pkg.startUp
	}
	// The order in which packages initialise follows from what each imports at any
	// depth, so an import that another one implies changes nothing.
	imported := m.graph.NewSet()
	var before digest.Digest
	for _, f := range pkg.files {
		// Only a package with something to initialise has a place in that order, and holds up its importers.
		before.Add(f.Initializers)
		for _, i := range f.Imports {
			if !m.graph.AddClosure(imported, pkg.pathOf(i)) {
				before.Add(digest.Of(i.Path))
			}
		}
	}
	for index := range imported.Members() {
		before.Add(m.pathDigests[index])
	}
	pkg.startUp = pkg.identity.Then(before, m.reachedFrom(pkg.eager...))
	return pkg.startUp
}

// dottedBy covers the packages that pkg imports with a dot. Any new name in one
// of them can clash with a name in pkg.
func (m *Model) dottedBy(pkg *pkgInfo) (all digest.Digest) {
	for _, f := range pkg.files {
		if f.imports == nil {
			m.nameImports(f)
		}
		for _, p := range f.dotted {
			all.Add(m.pkgOf(p).content)
		}
	}
	return all
}

// Compilation is a package, with a digest of everything that decides whether it compiles.
type Compilation struct {
	*graph.Package
	Digest digest.Digest
}

// Compilations returns the editable packages that have to compile for p's tests to
// build, since go test fails for an error that the tests never reach.
func (m *Model) Compilations(p *graph.Package) (all []Compilation) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, _ := m.graph.TestClosure(p)
	for index := range members.Members() {
		if q := m.graph.Packages[index]; q.Editable && q != p {
			all = append(all, Compilation{q, m.compilingOf(m.pkgAt(index))})
		}
	}
	return all
}

// CompiledByBuilding returns what is known to compile once p's tests have built.
func (m *Model) CompiledByBuilding(p *graph.Package) []Compilation {
	compiled := m.Compilations(p)
	m.mu.Lock()
	defer m.mu.Unlock()
	// The package, and those that import it, were compiled together with its test files.
	compiled = slices.DeleteFunc(compiled, func(c Compilation) bool { return m.graph.Imports(c.Package, p) })
	if own := m.pkgOf(p); p.Editable && !own.library && m.compilesWithoutTests(own) {
		compiled = append(compiled, Compilation{p, m.compilingOf(own)})
	}
	return compiled
}

// compilesWithoutTests reports whether a package's own files certainly do not need its test files.
func (m *Model) compilesWithoutTests(own *pkgInfo) bool {
	tests := m.testsOf(own.Package)
	addsMethods := slices.ContainsFunc(tests.eager, func(n *node) bool { return n.Kind == Method })
	mentionsTests := func(n *node) bool { return len(tests.mentionedBy(n)) > 0 }
	return !addsMethods && !tests.opaque && !slices.ContainsFunc(own.decls, mentionsTests)
}

// compilingOf covers everything that decides whether a package compiles.
func (m *Model) compilingOf(pkg *pkgInfo) digest.Digest {
	if !pkg.compiling.IsZero() {
		return pkg.compiling
	}
	pkg.compiling = pkg.identity.Then(pkg.content)
	if !pkg.library {
		pkg.compiling = pkg.compiling.Then(m.reachedFrom(pkg.root), m.dottedBy(pkg))
	}
	imported := m.graph.NewSet()
	m.graph.AddClosure(imported, pkg.Imports...)
	for index := range imported.Members() {
		// Where declarations are not followed, any change to an import can break the build.
		if other := m.pkgAt(index); other.library || other.opaque || pkg.library || pkg.opaque {
			pkg.compiling.Add(other.content)
		}
		pkg.compiling.Add(m.pkgAt(index).identity)
	}
	return pkg.compiling
}

// Parts returns a digest of what p's tests reach in each file, and of each package
// that they import. Comparing two results shows what has changed.
func (m *Model) Parts(p *graph.Package) map[string]digest.Digest {
	m.mu.Lock()
	defer m.mu.Unlock()
	parts := map[string]digest.Digest{}
	add := func(name string, part digest.Digest) {
		sum := parts[name]
		sum.Add(part)
		parts[name] = sum
	}
	var queue []*node
	for _, pkg := range []*pkgInfo{m.pkgOf(p), m.testsOf(p)} {
		for _, f := range pkg.files {
			add(f.path, m.source.Digest(f.path))
		}
		if pkg.root != nil {
			queue = append(queue, pkg.root)
		}
	}
	members, _ := m.graph.TestClosure(p)
	for index := range members.Members() {
		switch pkg := m.pkgAt(index); {
		case pkg.Standard && !pkg.Editable:
		case pkg.library:
			add(pkg.ImportPath, pkg.identity.Then(pkg.content))
		default:
			add(pkg.ImportPath, pkg.identity.With(pkg.Imports...))
			queue = append(queue, pkg.eager...)
			for _, f := range pkg.files {
				if !f.Initializers.IsZero() {
					add(f.path, f.Initializers)
				}
			}
		}
	}
	seen := map[*node]bool{}
	for len(queue) > 0 {
		n := queue[0]
		queue = queue[1:]
		if seen[n] {
			continue
		}
		seen[n] = true
		queue = append(queue, m.edgesOf(n)...)
		add(cmp.Or(n.file.path, n.file.pkg.ImportPath), n.ownDigest())
	}
	return parts
}
