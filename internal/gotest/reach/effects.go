package reach

import (
	"cmp"
	"go/token"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

// SideEffects are what some code may read when it runs.
type SideEffects struct {
	// Variables and Paths are those that the source names. A path is absolute or
	// starts at the package's folder, and stands for all below it too.
	Variables, Paths []string
	// AnyVariable says that the name of one is computed.
	AnyVariable bool
	// Files says which files a computed name can stand for.
	Files FileScope
	// Programs says that it starts a process, which can read anything.
	Programs bool
}

// FileScope is some of the repository's files. Each takes in the one before.
type FileScope int

// Code of the repository's that computes a name can mean any file. Other modules'
// code is allowed less, or nearly every test would depend on every edit: logging
// and protobuf alone open files whose names they compute.
const (
	NoFiles FileScope = iota
	// NearbyFiles are for a library that initialises by itself, and may look for
	// something like a .env in the working folder or above it.
	NearbyFiles
	// DataFiles, all but Go source, are for a library that opens a file but searches no folder.
	DataFiles
	AllFiles
)

// Add adds other code's effects.
func (e *SideEffects) Add(other SideEffects) {
	e.Variables, e.Paths = union(e.Variables, other.Variables), union(e.Paths, other.Paths)
	e.AnyVariable, e.Files, e.Programs = e.AnyVariable || other.AnyVariable, max(e.Files, other.Files), e.Programs || other.Programs
}

func union(a, b []string) []string {
	if len(b) == 0 {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// Effects are what a package's tests may read.
type Effects struct {
	// All is all of it, and Unlogged the part that Go's test log cannot show: what
	// happens before and after m.Run, and what does not go through package os.
	All, Unlogged SideEffects
	// Late is the part of Unlogged that can come after the first test has started.
	Late SideEffects
	// ReadsLinks and MakesLinks stand in Late for the tests' use of symbolic links, which
	// cannot show them what is in a file unless they also open it.
	ReadsLinks, MakesLinks bool
	// Words are the names in reached strings that could be those of variables.
	Words []string
	// Literals are the strings in the package and its tests that could name a file.
	Literals []string
}

// StartUps holds what libraries do when they initialise, which depends on nothing
// but their versions and can be kept between runs.
type StartUps interface {
	Get(key digest.Digest, compute func() SideEffects) SideEffects
}

// Effects follows a package's tests into every module but the standard library.
func (m *Model) Effects(p *graph.Package, startUps StartUps) Effects {
	m.mu.Lock()
	defer m.mu.Unlock()
	own, tests := m.unitOf(p), m.testsOf(p)
	members, whole := m.graph.InTestOf(p)
	if !whole || own.library {
		widest := SideEffects{AnyVariable: true, Files: AllFiles, Programs: true}
		return Effects{All: widest, Unlogged: widest, Late: widest}
	}
	var e Effects
	w := m.newWalk(tests)
	w.visit(slices.Concat(tests.eager, tests.scope["TestMain"])...)
	for place := range members.Members() {
		switch u := m.unitAt(place); {
		case u.Standard:
		case u.library:
			e.Unlogged.Add(startUps.Get(m.closureKey(u), func() SideEffects { return m.libraryStartUp(u) }))
		default:
			w.visit(u.eager...)
		}
	}
	aroundTests := w.effects(func(Access) bool { return true })
	w.visit(own.whole, tests.whole)
	e.Late = w.effects(func(a Access) bool {
		if a.Link == 0 || a.Name.Op != computed {
			return a.Unlogged
		}
		e.ReadsLinks, e.MakesLinks = e.ReadsLinks || a.Link == readsLink, e.MakesLinks || a.Link == makesLink
		return false
	})
	if len(tests.scope["TestMain"]) > 0 {
		e.Late.Add(aroundTests)
	}
	// The test log would not show these being read through a new link.
	if e.MakesLinks && (len(e.Late.Paths) > 0 || e.Late.Files > NoFiles) {
		e.Late.Files = AllFiles
	}
	e.Unlogged.Add(aroundTests)
	e.Unlogged.Add(e.Late)
	e.All, e.Words = w.effects(func(Access) bool { return true }), w.words()
	e.All.Add(e.Unlogged)
	for _, f := range slices.Concat(own.files, tests.files) {
		e.Literals = append(e.Literals, f.Literals...)
	}
	return e
}

// libraryStartUp narrows what is computed, since a library that nobody has called
// yet knows no names but its own.
func (m *Model) libraryStartUp(u *unit) SideEffects {
	w := m.newWalk(nil)
	w.visit(m.readLibrary(u).eager...)
	e := w.effects(func(Access) bool { return true })
	if e.AnyVariable {
		e.Variables = union(e.Variables, w.words())
	}
	return SideEffects{Variables: e.Variables, Paths: e.Paths, Files: min(e.Files, NearbyFiles)}
}

// closureKey covers a library and all that it imports.
func (m *Model) closureKey(u *unit) digest.Digest {
	if u.closure.IsZero() {
		members := m.graph.NewSet()
		m.graph.Gather(members, u.ImportPath)
		for place := range members.Members() {
			u.closure.Add(m.unitAt(place).identity)
			u.closure.Add(m.unitAt(place).content)
		}
		u.closure = u.closure.With(slices.Concat([]string{u.ImportPath}, u.GoFiles, u.CgoFiles)...)
	}
	return u.closure
}

func (m *Model) readLibrary(u *unit) *unit {
	if u.scope == nil {
		u.scope, u.methods = map[string][]*node{}, map[string][]*node{}
		for _, summary := range m.source.Library(u.Package, u.identity.Then(u.content).With(slices.Concat(u.GoFiles, u.CgoFiles)...)) {
			m.addFile(u, "", summary)
		}
		u.opaque, u.escapes = false, false
	}
	return u
}

// uses is where a declaration leads when it runs.
type uses struct {
	nodes []*node
	// selected are the names after its dots, any of which can be a method's.
	selected []string
}

func (m *Model) usesOf(n *node) *uses {
	if n.uses != nil {
		return n.uses
	}
	if u := n.file.unit; n == u.whole {
		return &uses{nodes: u.decls}
	}
	n.uses = &uses{}
	for mention := range strings.SplitSeq(n.Mentions, " ") {
		m.resolve(n.file, mention, true, func(nodes []*node) { n.uses.nodes = append(n.uses.nodes, nodes...) })
		if _, selected, _ := strings.Cut(mention, "."); selected != "" {
			n.uses.selected = append(n.uses.selected, selected)
		}
	}
	return n.uses
}

// walk gathers the code that can run. A method can once its type is reached and
// anything selects its name; after a call by reflection, any exported one can.
type walk struct {
	*Model
	tests    *unit
	seen     map[*node]bool
	selected map[string]bool
	// waiting holds the methods of reached types by name, until something selects it.
	waiting  map[string][]*node
	reflects bool
	// namesGoFile says that reached code of the repository's has the name of one to give a library.
	namesGoFile bool
	// accessing are the reached declarations that read something.
	accessing []*node
}

func (m *Model) newWalk(tests *unit) *walk {
	w := &walk{Model: m, tests: tests, seen: map[*node]bool{}, selected: map[string]bool{}, waiting: map[string][]*node{}}
	for _, name := range calledByTheLibrary {
		w.selected[name] = true
	}
	return w
}

func (w *walk) visit(nodes ...*node) {
	for _, n := range nodes {
		if w.seen[n] {
			continue
		}
		if w.seen[n] = true; len(n.Accesses) > 0 {
			w.accessing = append(w.accessing, n)
		}
		w.namesGoFile = w.namesGoFile || n.NamesGoFile && !n.file.unit.library
		uses := w.usesOf(n)
		for _, name := range uses.selected {
			w.selectName(name)
		}
		w.visit(uses.nodes...)
		if n.Kind == Type {
			w.offer(n.file.unit.methods[n.Names[0]])
		}
		if w.tests != nil && w.tests.tested == n.file.unit {
			w.visit(w.tests.mentionedBy(n)...)
		}
	}
}

func (w *walk) offer(methods []*node) {
	for _, method := range methods {
		if name := method.Names[0]; w.selected[name] || w.reflects && !method.file.unit.library && token.IsExported(name) {
			w.visit(method)
		} else {
			w.waiting[name] = append(w.waiting[name], method)
		}
	}
}

func (w *walk) selectName(name string) {
	if w.selected[name] {
		return
	}
	w.selected[name] = true
	w.visit(w.waiting[name]...)
	// Templates and RPC servers call methods by reflection too.
	if !w.reflects && slices.Contains([]string{"MethodByName", "NumMethod", "ExecuteTemplate", "Execute", "RegisterName"}, name) {
		w.reflects = true
		w.offer(slices.Concat(slices.Collect(maps.Values(w.waiting))...))
	}
}

func (w *walk) effects(wanted func(Access) bool) (e SideEffects) {
	moves := false
	for _, n := range w.accessing {
		for _, access := range n.Accesses {
			if access.Resource == workingFolder {
				moves = true
			}
			if !wanted(access) {
				continue
			}
			switch name, known := w.evaluate(n.file, access.Name, 0); {
			case access.Resource == program:
				e.Programs = true
			case access.Resource == variable && known:
				e.Variables = append(e.Variables, name)
			case access.Resource == variable:
				e.AnyVariable = true
			case access.Resource == file && known:
				e.Paths = append(e.Paths, beforeWildcard(name))
			case access.Resource == file && n.file.unit.library && !access.Searches && !w.namesGoFile:
				e.Files = max(e.Files, DataFiles)
			default:
				e.Files = AllFiles
			}
		}
	}
	if moves && slices.ContainsFunc(e.Paths, func(path string) bool { return !filepath.IsAbs(path) }) {
		e.Files = AllFiles
	}
	e.Variables, e.Paths = union(nil, e.Variables), union(nil, e.Paths)
	return e
}

// beforeWildcard returns the folder that holds all that a glob can match.
func beforeWildcard(pattern string) string {
	if at := strings.IndexAny(pattern, "*?["); at >= 0 {
		return path.Dir(pattern[:at] + "x")
	}
	return cmp.Or(pattern, ".")
}

func (w *walk) words() []string {
	words := map[string]bool{}
	for n := range w.seen {
		for word := range strings.FieldsSeq(n.Words) {
			words[word] = true
		}
	}
	return slices.Sorted(maps.Keys(words))
}

// evaluate returns the value of an expression that is constant.
func (m *Model) evaluate(f *sourceFile, e Expr, depth int) (value string, known bool) {
	// Only constants that do not compile are defined by each other.
	const deepest = 20
	switch {
	case e.Op == computed || depth > deepest:
		return "", false
	case e.Op == literal:
		return e.Text, true
	case e.Op == named:
		var found []*node
		m.resolve(f, e.Text, true, func(nodes []*node) { found = append(found, nodes...) })
		if len(found) != 1 || found[0].Constants == nil {
			return "", false
		}
		at := slices.Index(found[0].Names, e.Text[strings.IndexByte(e.Text, '.')+1:])
		if at < 0 {
			return "", false
		}
		return m.evaluate(found[0].file, found[0].Constants[at], depth+1)
	}
	parts := make([]string, len(e.Args))
	for i, arg := range e.Args {
		if parts[i], known = m.evaluate(f, arg, depth+1); !known {
			return "", false
		}
	}
	if e.Op == joinedPath {
		return path.Join(parts...), true
	}
	return strings.Join(parts, ""), true
}
