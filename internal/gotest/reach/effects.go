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
	// Variables and Paths are those that appear in the source as constants. A path is absolute
	// or relative to the package's directory, and includes everything below it.
	Variables, Paths []string
	// AnyVariable says that the name of an environment variable is computed at run time.
	AnyVariable bool
	// Files says which files a computed path can refer to.
	Files FileScope
	// Programs says that it starts a process, which can read anything.
	Programs bool
	// Lookups are the names of the programs that it searches PATH for, or AnyProgram.
	Lookups []string
	// Chdirs says that it changes the working directory, and so what every relative path means.
	Chdirs bool
}

// AnyProgram is in Lookups for a name that is computed at run time.
const AnyProgram = "*"

// FileScope is a subset of the repository's files. Each scope includes the one before.
type FileScope int

// A path that the repository's own code computes can refer to any file. Other modules'
// code gets a narrower scope, or nearly every test would depend on every edit: logging
// and protobuf alone open files whose paths they compute.
const (
	NoFiles FileScope = iota
	// NearbyFiles are for a library that initialises by itself, and may look for
	// something like a .env in the working directory or above it.
	NearbyFiles
	// DataFiles, all but Go source, are for a library that opens a file but searches no directory.
	DataFiles
	AllFiles
)

// Add adds other code's effects.
func (e *SideEffects) Add(other SideEffects) {
	e.Variables = union(e.Variables, other.Variables)
	e.Paths = union(e.Paths, other.Paths)
	e.AnyVariable = e.AnyVariable || other.AnyVariable
	e.Files = max(e.Files, other.Files)
	e.Programs = e.Programs || other.Programs
	e.Lookups = union(e.Lookups, other.Lookups)
	e.Chdirs = e.Chdirs || other.Chdirs
}

func union(a, b []string) []string {
	if len(b) == 0 {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// Effects are what a package's tests may read.
type Effects struct {
	// All is everything, and Unlogged the part that Go's test log cannot show: what
	// happens before and after m.Run, and what does not go through package os.
	All, Unlogged SideEffects
	// ReadsLinks and MakesLinks record the tests' use of symbolic links with computed paths. That is
	// left out of Unlogged, since a link cannot show a test what is in a file unless it also opens it.
	ReadsLinks, MakesLinks bool
	// Writes says that the code can write files, and SetsStdin that it can give a process its standard input.
	Writes, SetsStdin bool
	// ReadsTimes says that the repository's own code asks when a file was modified.
	ReadsTimes bool
	// Detaches says that it can call setsid.
	Detaches bool
	// Words are the words in reached strings that could be names of environment variables.
	Words []string
	// Literals are the strings in the package and its tests that could be file paths.
	Literals []string
}

// StartUps caches what libraries do when they initialise, which depends only on
// their versions and so can be kept between runs.
type StartUps interface {
	Get(key digest.Digest, compute func() SideEffects) SideEffects
}

// Effects follows a package's tests into every module but the standard library.
func (m *Model) Effects(p *graph.Package, startUps StartUps) Effects {
	m.mu.Lock()
	defer m.mu.Unlock()
	own := m.pkgOf(p)
	tests := m.testsOf(p)
	members, complete := m.graph.TestClosure(p)
	if !complete || own.library {
		widest := SideEffects{AnyVariable: true, Files: AllFiles, Programs: true}
		return Effects{All: widest, Unlogged: widest, Writes: true, SetsStdin: true}
	}
	var e Effects
	w := m.newWalk(tests)
	w.visit(slices.Concat(tests.eager, tests.scope["TestMain"])...)
	for index := range members.Members() {
		switch pkg := m.pkgAt(index); {
		case pkg.Standard:
		case pkg.library:
			e.Unlogged.Add(startUps.Get(m.closureKey(pkg), func() SideEffects { return m.libraryStartUp(pkg) }))
		default:
			w.visit(pkg.eager...)
		}
	}
	aroundTests := w.effects(anyAccess)
	// Any library, or the standard one, may call the exported methods of a value that the tests give it.
	w.startReflecting()
	w.visit(own.root, tests.root)
	// afterStart is what the test log misses once the first test has started.
	afterStart := w.effects(func(a Access) bool {
		if a.Link == 0 || a.Name.Op != computed {
			return a.Unlogged
		}
		e.ReadsLinks = e.ReadsLinks || a.Link == readsLink
		e.MakesLinks = e.MakesLinks || a.Link == makesLink
		return false
	})
	if len(tests.scope["TestMain"]) > 0 {
		afterStart.Add(aroundTests)
	}
	// The test log would not show these being read through a new link.
	if e.MakesLinks && (len(afterStart.Paths) > 0 || afterStart.Files > NoFiles) {
		afterStart.Files = AllFiles
	}
	e.Unlogged.Add(aroundTests)
	e.Unlogged.Add(afterStart)
	e.All = w.effects(anyAccess)
	e.Words = w.words()
	e.Writes = w.accesses(writing)
	e.SetsStdin = w.accesses(standardInput)
	e.ReadsTimes = w.readsTimes
	e.Detaches = w.accesses(session)
	e.All.Add(e.Unlogged)
	for _, f := range slices.Concat(own.files, tests.files) {
		e.Literals = append(e.Literals, f.Literals...)
	}
	return e
}

func anyAccess(Access) bool { return true }

// libraryStartUp returns what a library may read when it initialises. Computed names get a
// narrow scope, since a library that nobody has called yet knows only the names in its own source.
func (m *Model) libraryStartUp(pkg *pkgInfo) SideEffects {
	w := m.newWalk(nil)
	w.visit(m.readLibrary(pkg).eager...)
	e := w.effects(anyAccess)
	if e.AnyVariable {
		e.Variables = union(e.Variables, w.words())
	}
	return SideEffects{
		Variables: e.Variables,
		Paths:     e.Paths,
		Files:     min(e.Files, NearbyFiles),
		Lookups:   slices.DeleteFunc(e.Lookups, func(name string) bool { return name == AnyProgram }),
		Chdirs:    e.Chdirs,
	}
}

// closureKey covers a library and all that it imports.
func (m *Model) closureKey(pkg *pkgInfo) digest.Digest {
	if pkg.closure.IsZero() {
		members := m.graph.NewSet()
		m.graph.AddClosure(members, pkg.ImportPath)
		for index := range members.Members() {
			pkg.closure.Add(m.pkgAt(index).identity)
			pkg.closure.Add(m.pkgAt(index).content)
		}
		pkg.closure = pkg.closure.With(slices.Concat([]string{pkg.ImportPath}, pkg.GoFiles, pkg.CgoFiles)...)
	}
	return pkg.closure
}

func (m *Model) readLibrary(pkg *pkgInfo) *pkgInfo {
	if pkg.scope == nil {
		pkg.scope = map[string][]*node{}
		pkg.methods = map[string][]*node{}
		key := pkg.identity.Then(pkg.content).With(slices.Concat(pkg.GoFiles, pkg.CgoFiles)...)
		for _, summary := range m.source.Library(pkg.Package, key) {
			m.addFile(pkg, "", summary)
		}
		pkg.opaque = false
		pkg.escapes = false
	}
	return pkg
}

// uses is what a declaration refers to, in any module.
type uses struct {
	nodes []*node
	// selected are the names in its selector expressions, any of which can be a method's.
	selected []string
}

func (m *Model) usesOf(n *node) *uses {
	if n.uses != nil {
		return n.uses
	}
	if pkg := n.file.pkg; n == pkg.root {
		return &uses{nodes: pkg.decls}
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

// walk collects the code that can run. A method can run once its type is reached and
// anything selects its name. After a call by reflection, any exported method can.
type walk struct {
	*Model
	tests    *pkgInfo
	seen     map[*node]bool
	selected map[string]bool
	// waiting holds the methods of reached types by name, until something selects it.
	waiting  map[string][]*node
	reflects bool
	// namesGoFile says that reached code in the repository has a Go file's name, which it could pass to a library.
	namesGoFile bool
	readsTimes  bool
	// accessing are the reached declarations that read something.
	accessing []*node
}

func (m *Model) newWalk(tests *pkgInfo) *walk {
	w := &walk{Model: m, tests: tests, seen: map[*node]bool{}, selected: map[string]bool{}, waiting: map[string][]*node{}}
	for _, name := range calledByStandardLibrary {
		w.selected[name] = true
	}
	return w
}

func (w *walk) visit(nodes ...*node) {
	for _, n := range nodes {
		if w.seen[n] {
			continue
		}
		w.seen[n] = true
		if len(n.Accesses) > 0 {
			w.accessing = append(w.accessing, n)
		}
		w.namesGoFile = w.namesGoFile || (n.NamesGoFile && !n.file.pkg.library)
		uses := w.usesOf(n)
		for _, name := range uses.selected {
			w.selectName(name)
			w.readsTimes = w.readsTimes || (name == "ModTime" && !n.file.pkg.library)
		}
		if slices.Contains(uses.selected, "Register") && n.file.importsPath("net/rpc") {
			w.startReflecting()
		}
		w.visit(uses.nodes...)
		if n.Kind == Type {
			w.offer(n.file.pkg.methods[n.Names[0]])
		}
		if w.tests != nil && w.tests.tested == n.file.pkg {
			w.visit(w.tests.mentionedBy(n)...)
		}
	}
}

// offer visits the methods that can be called, and puts the others in waiting.
func (w *walk) offer(methods []*node) {
	for _, method := range methods {
		name := method.Names[0]
		byReflection := w.reflects && !method.file.pkg.library && token.IsExported(name)
		if w.selected[name] || byReflection {
			w.visit(method)
		} else {
			w.waiting[name] = append(w.waiting[name], method)
		}
	}
}

// reflectiveCalls call methods by reflection. Templates and RPC servers are among them.
var reflectiveCalls = []string{
	"MethodByName", "NumMethod", "Methods", "Call", "ExecuteTemplate", "Execute", "RegisterName",
}

func (w *walk) selectName(name string) {
	if w.selected[name] {
		return
	}
	w.selected[name] = true
	w.visit(w.waiting[name]...)
	if slices.Contains(reflectiveCalls, name) {
		w.startReflecting()
	}
}

func (f *sourceFile) importsPath(path string) bool {
	return f.Summary != nil && slices.ContainsFunc(f.Imports, func(i Import) bool { return i.Path == path })
}

func (w *walk) accesses(resource Resource) bool {
	return slices.ContainsFunc(w.accessing, func(n *node) bool {
		return slices.ContainsFunc(n.Accesses, func(a Access) bool { return a.Resource == resource })
	})
}

func (w *walk) startReflecting() {
	if !w.reflects {
		w.reflects = true
		w.offer(slices.Concat(slices.Collect(maps.Values(w.waiting))...))
	}
}

func (w *walk) effects(wanted func(Access) bool) (e SideEffects) {
	changesDir := false
	for _, n := range w.accessing {
		for _, access := range n.Accesses {
			if access.Resource == workingDir {
				changesDir = true
			}
			if !wanted(access) {
				continue
			}
			switch name, known := w.evaluate(n.file, access.Name, 0); {
			case access.Resource == writing, access.Resource == standardInput, access.Resource == session:
			case access.Resource == program:
				e.Programs = true
			case access.Resource == lookup && known:
				e.Lookups = append(e.Lookups, name)
			case access.Resource == lookup:
				e.Lookups = append(e.Lookups, AnyProgram)
			case access.Resource == workingDir:
				e.Chdirs = true
				e.Files = AllFiles
			case access.Resource == variable && known:
				e.Variables = append(e.Variables, name)
			case access.Resource == variable:
				e.AnyVariable = true
			case access.Resource == file && known:
				e.Paths = append(e.Paths, beforeWildcard(name))
			case access.Resource == file && n.file.pkg.library && !access.Searches && !w.namesGoFile:
				e.Files = max(e.Files, DataFiles)
			default:
				e.Files = AllFiles
			}
		}
	}
	if changesDir && slices.ContainsFunc(e.Paths, func(path string) bool { return !filepath.IsAbs(path) }) {
		e.Files = AllFiles
	}
	e.Variables = union(nil, e.Variables)
	e.Paths = union(nil, e.Paths)
	e.Lookups = union(nil, e.Lookups)
	return e
}

// beforeWildcard returns the directory that holds all that a glob can match.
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
	// The limit ends a cycle of constants, which can occur only in code that does not compile.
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
		parts[i], known = m.evaluate(f, arg, depth+1)
		if !known {
			return "", false
		}
	}
	if e.Op == joinedPath {
		return path.Join(parts...), true
	}
	return strings.Join(parts, ""), true
}
