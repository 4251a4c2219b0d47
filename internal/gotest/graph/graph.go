// Package graph holds the packages that the go command finds, and keeps them
// between runs. A graph never changes; an update gives a new one.
package graph

import (
	"iter"
	"math/bits"
	"path/filepath"
	"slices"
	"strings"
)

// Listed is a package as go list describes it. The fields are the ones asked for.
type Listed struct {
	ImportPath, Name, Dir, ForTest string
	Standard, DepOnly              bool
	Module                         *Module
	DefaultGODEBUG                 string
	Error                          *struct{ Err string }

	Imports, TestImports, XTestImports []string
	ImportMap                          map[string]string

	GoFiles, CgoFiles, TestGoFiles, XTestGoFiles, IgnoredGoFiles                         []string
	CFiles, CXXFiles, MFiles, HFiles, FFiles, SFiles, SwigFiles, SwigCXXFiles, SysoFiles []string
	IgnoredOtherFiles                                                                    []string
	EmbedFiles, TestEmbedFiles, XTestEmbedFiles                                          []string
	EmbedPatterns, TestEmbedPatterns, XTestEmbedPatterns                                 []string
	CgoLDFLAGS, CgoPkgConfig                                                             []string
}

// Module is the module that provides a package.
type Module struct {
	Path, Version, Sum, GoVersion, Dir string
	Replace                            *Module
}

// Package is a node of the graph.
type Package struct {
	Listed
	// Editable says that its source can change without a change of version.
	Editable bool
	// Tests is what its test binary will run. It is known unless DepOnly is set.
	Tests TestIndex
	// TestError says why the go command cannot load its tests.
	TestError string
	// TestGODEBUG holds the defaults that its test binary is linked with.
	TestGODEBUG string
}

// HasTestFiles reports whether the package gets a test binary.
func (p *Package) HasTestFiles() bool { return len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 }

// OtherSources returns the files that are compiled or linked in, but are not Go.
func (p *Package) OtherSources() []string {
	return slices.Concat(
		p.CFiles, p.CXXFiles, p.MFiles, p.HFiles, p.FFiles, p.SFiles, p.SwigFiles, p.SwigCXXFiles, p.SysoFiles,
	)
}

// Paths returns the absolute paths of some of the package's files.
func (p *Package) Paths(names ...[]string) []string {
	paths := slices.Concat(names...)
	for i, name := range paths {
		paths[i] = p.Dir + string(filepath.Separator) + filepath.FromSlash(name)
	}
	return paths
}

// Vendored reports whether the package is a copy of another module's.
func (p *Package) Vendored() bool {
	return p.Module != nil && p.Module.Version != "" && strings.HasSuffix(filepath.ToSlash(p.Dir), "/vendor/"+p.ImportPath)
}

// Graph is the packages that some patterns match, and all that they and their tests import.
type Graph struct {
	// Packages are sorted by import path.
	Packages []*Package

	index    map[string]int
	closures []Set
	// broken marks the packages with an error, a missing import or a cycle in their closure.
	broken []bool
}

// New links packages into a graph, without those that no root needs.
func New(packages map[string]*Package) *Graph {
	g := &Graph{index: make(map[string]int, len(packages))}
	var need func(paths []string)
	need = func(paths []string) {
		for _, path := range paths {
			if _, seen := g.index[path]; !seen && packages[path] != nil {
				g.index[path] = 0
				g.Packages = append(g.Packages, packages[path])
				need(packages[path].Imports)
			}
		}
	}
	for path, p := range packages {
		if !p.DepOnly {
			need(slices.Concat([]string{path}, p.TestImports, p.XTestImports))
		}
	}
	slices.SortFunc(g.Packages, func(a, b *Package) int { return strings.Compare(a.ImportPath, b.ImportPath) })
	for i, p := range g.Packages {
		g.index[p.ImportPath] = i
	}
	g.closures = make([]Set, len(g.Packages))
	g.broken = make([]bool, len(g.Packages))
	for i := range g.Packages {
		g.close(i)
	}
	return g
}

func (g *Graph) close(i int) {
	if g.closures[i] != nil {
		return
	}
	// It counts as broken until its imports are done, so that a cycle is found broken.
	g.closures[i] = g.NewSet()
	g.broken[i] = true
	g.closures[i][i/64] |= 1 << (i % 64)
	complete := g.AddClosure(g.closures[i], g.Packages[i].Imports...)
	g.broken[i] = !complete || g.Packages[i].Error != nil
}

// Lookup returns the package with an import path, or nil.
func (g *Graph) Lookup(path string) *Package {
	if i, known := g.index[path]; known {
		return g.Packages[i]
	}
	return nil
}

// Set is a bit set of a graph's packages.
type Set []uint64

// NewSet returns an empty set.
func (g *Graph) NewSet() Set { return make(Set, len(g.Packages)/64+1) }

// AddClosure adds some packages to a set, with all that they import. It reports
// whether the go command could load all of those.
func (g *Graph) AddClosure(into Set, paths ...string) (complete bool) {
	complete = true
	for _, path := range paths {
		i, known := g.index[path]
		if !known {
			complete = complete && path == "C"
			continue
		}
		g.close(i)
		for word, members := range g.closures[i] {
			into[word] |= members
		}
		complete = complete && !g.broken[i]
	}
	return complete
}

// TestClosure returns the packages in p's test binary, and whether that is known for sure.
func (g *Graph) TestClosure(p *Package) (members Set, complete bool) {
	members = g.NewSet()
	complete = g.AddClosure(members, slices.Concat([]string{p.ImportPath}, p.TestImports, p.XTestImports)...)
	return members, complete && p.TestError == ""
}

// Imports reports whether a package is another, or imports it at any depth.
func (g *Graph) Imports(p, imported *Package) bool {
	i := g.index[imported.ImportPath]
	return g.closures[g.index[p.ImportPath]][i/64]&(1<<(i%64)) != 0
}

// Members yields the index in Packages of each member.
func (s Set) Members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for word, members := range s {
			for ; members != 0; members &= members - 1 {
				if !yield(word*64 + bits.TrailingZeros64(members)) {
					return
				}
			}
		}
	}
}

// Len returns the number of members.
func (s Set) Len() (count int) {
	for _, members := range s {
		count += bits.OnesCount64(members)
	}
	return count
}

// Index returns a package's index in Packages.
func (g *Graph) Index(p *Package) int { return g.index[p.ImportPath] }
