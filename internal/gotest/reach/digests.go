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
	// Reach covers what of that the tests can see.
	Reach digest.Digest
}

// Digests returns nothing for a package whose imports the go command could not all load.
func (m *Model) Digests(p *graph.Package) (d Digests) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, whole := m.graph.InTestOf(p)
	if !whole {
		return d
	}
	own, tests := m.unitOf(p), m.testsOf(p)
	escapes := tests.escapes || own.library
	d.Binary = tests.identity.Then(tests.content)
	for place := range members.Members() {
		u := m.unitAt(place)
		d.Binary.Add(u.identity)
		d.Binary.Add(u.content)
		d.Reach.Add(m.startUpOf(u))
		escapes = escapes || u.escapes
	}
	if escapes {
		d.Reach = d.Binary
		return d
	}
	d.Reach = d.Reach.Then(tests.content, m.reachedFrom(own.whole, tests.whole), m.dottedBy(own), m.dottedBy(tests))
	return d
}

// startUpOf covers what a package does to a binary by being in it.
func (m *Model) startUpOf(u *unit) digest.Digest {
	if !u.startUp.IsZero() {
		return u.startUp
	}
	if u.library {
		u.startUp = u.identity.Then(u.content)
		// What a library calls in the repository is not known, so all of that counts.
		for _, path := range u.Imports {
			if p := m.graph.Lookup(path); p != nil && p.Editable && !m.unitOf(p).library {
				u.startUp.Add(m.reachedFrom(m.unitOf(p).whole))
			}
		}
		return u.startUp
	}
	// The order in which packages initialise follows from what each imports at any
	// depth, so an import that another one implies changes nothing.
	imported := m.graph.NewSet()
	var before digest.Digest
	for _, f := range u.files {
		for _, i := range f.Imports {
			if !m.graph.Gather(imported, u.pathOf(i)) {
				before.Add(digest.Of(i.Path))
			}
		}
	}
	for place := range imported.Members() {
		before.Add(m.pathDigests[place])
	}
	u.startUp = u.identity.Then(before, m.reachedFrom(u.eager...))
	return u.startUp
}

// dottedBy covers the packages that a unit imports with a dot. Any new name in
// one can clash with the unit's own.
func (m *Model) dottedBy(u *unit) (all digest.Digest) {
	for _, f := range u.files {
		if f.imports == nil {
			m.nameImports(f)
		}
		for _, p := range f.dotted {
			all.Add(m.unitOf(p).content)
		}
	}
	return all
}

// Compilation is a package, with a digest of all that decides whether it compiles.
type Compilation struct {
	*graph.Package
	Digest digest.Digest
}

// Compilations returns the editable packages that have to compile for p's tests to
// build, since go test fails for an error that the tests never reach.
func (m *Model) Compilations(p *graph.Package) (all []Compilation) {
	m.mu.Lock()
	defer m.mu.Unlock()
	members, _ := m.graph.InTestOf(p)
	for place := range members.Members() {
		if q := m.graph.Packages[place]; q.Editable && q != p {
			all = append(all, Compilation{q, m.compilingOf(m.unitAt(place))})
		}
	}
	return all
}

// ProvedByBuilding returns what is known to compile once p's tests have built.
func (m *Model) ProvedByBuilding(p *graph.Package) []Compilation {
	proved := m.Compilations(p)
	m.mu.Lock()
	defer m.mu.Unlock()
	// The package, and those that import it, were compiled together with its test files.
	proved = slices.DeleteFunc(proved, func(c Compilation) bool { return m.graph.Imports(c.Package, p) })
	if own := m.unitOf(p); p.Editable && !own.library && m.standsAlone(own) {
		proved = append(proved, Compilation{p, m.compilingOf(own)})
	}
	return proved
}

// standsAlone reports whether a package's own files cannot need its test files to compile.
func (m *Model) standsAlone(own *unit) bool {
	tests := m.testsOf(own.Package)
	addsMethods := slices.ContainsFunc(tests.eager, func(n *node) bool { return n.Kind == Method })
	return !addsMethods && !tests.opaque && !slices.ContainsFunc(own.decls, func(n *node) bool { return len(tests.mentionedBy(n)) > 0 })
}

func (m *Model) compilingOf(u *unit) digest.Digest {
	if !u.compiling.IsZero() {
		return u.compiling
	}
	u.compiling = u.identity.Then(u.content)
	if !u.library {
		u.compiling = u.compiling.Then(m.reachedFrom(u.whole), m.dottedBy(u))
	}
	imported := m.graph.NewSet()
	m.graph.Gather(imported, u.Imports...)
	for place := range imported.Members() {
		// Where declarations are not followed, any change to an import can break the build.
		if other := m.unitAt(place); other.library || other.opaque || u.library || u.opaque {
			u.compiling.Add(other.content)
		}
		u.compiling.Add(m.unitAt(place).identity)
	}
	return u.compiling
}

// Parts returns a digest of what p's tests reach in each file, and of each package
// that they import. Two of these tell a person what has changed.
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
	for _, u := range []*unit{m.unitOf(p), m.testsOf(p)} {
		for _, f := range u.files {
			add(f.path, m.source.Digest(f.path))
		}
		if u.whole != nil {
			queue = append(queue, u.whole)
		}
	}
	members, _ := m.graph.InTestOf(p)
	for place := range members.Members() {
		switch u := m.unitAt(place); {
		case u.Standard && !u.Editable:
		case u.library:
			add(u.ImportPath, u.identity.Then(u.content))
		default:
			add(u.ImportPath, u.identity.With(u.Imports...))
			queue = append(queue, u.eager...)
		}
	}
	for seen := map[*node]bool{}; len(queue) > 0; queue = queue[1:] {
		if n := queue[0]; !seen[n] {
			seen[n], queue = true, append(queue, m.edgesOf(n)...)
			add(cmp.Or(n.file.path, n.file.unit.ImportPath), n.own())
		}
	}
	return parts
}
