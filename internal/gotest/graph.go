package gotest

import (
	"bytes"
	"context"
	"encoding/json"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/runner"

	"github.com/plextest/plextest/internal/repo"
)

// node is a package as go list describes it. The exported fields are the ones asked for.
type node struct {
	ImportPath, Name, Dir, ForTest string
	Standard, DepOnly              bool
	Module                         *module
	BuildID, DefaultGODEBUG        string
	Imports                        []string
	Error                          *struct{ Err string }

	GoFiles, CgoFiles, TestGoFiles, XTestGoFiles, IgnoredGoFiles           []string
	CFiles, CXXFiles, MFiles, HFiles, FFiles, SFiles, SwigFiles, SysoFiles []string
	EmbedFiles, EmbedPatterns, TestEmbedPatterns, XTestEmbedPatterns       []string
	CgoLDFLAGS, CgoPkgConfig                                               []string

	imports []*node
	// incomplete says that an import is missing from the listing.
	incomplete bool
	// editable says that the source is neither Go's own nor in the module cache.
	editable bool
}

type module struct {
	Path, Version, Sum, GoVersion, GoMod string
	Replace                              *module
}

func listedFields() string {
	var names []string
	for field := range reflect.TypeFor[node]().Fields() {
		if field.IsExported() {
			names = append(names, field.Name)
		}
	}
	return strings.Join(names, ",")
}

// graph is the packages that some patterns match, their tests, and all that those import.
type graph struct {
	roots  []*node
	byPath map[string]*node
}

// list loads a graph. With compile it also compiles it, which gives the build IDs.
func (e *Engine) list(ctx context.Context, t *target, patterns, flags []string, compile bool) (*graph, error) {
	args := []string{"list", "-e", "-test", "-deps", "-buildvcs=false", "-json=" + listedFields()}
	if compile {
		args = append(args, "-export")
	}
	if e.Flags.On("p") {
		args = append(args, "-p="+e.Flags.Get("p"))
	}
	command, err := e.goCommand(t, slices.Concat(args, flags, patterns)...)
	if err != nil {
		return nil, err
	}
	var listing bytes.Buffer
	command.Stdout = &listing
	if err := runner.Check(ctx, command); err != nil {
		return nil, err
	}
	g := &graph{byPath: map[string]*node{}}
	for decoder := json.NewDecoder(&listing); decoder.More(); {
		n := &node{}
		if err := decoder.Decode(n); err != nil {
			return nil, err
		}
		g.byPath[n.ImportPath] = n
		if !n.DepOnly && n.ForTest == "" && !n.isTestMain() {
			g.roots = append(g.roots, n)
		}
	}
	g.link(e.Root)
	return g, nil
}

func (g *graph) link(root string) {
	for _, n := range g.byPath {
		for _, path := range n.Imports {
			if imported := g.byPath[path]; imported != nil {
				n.imports = append(n.imports, imported)
			} else if path != "C" {
				n.incomplete = true
			}
		}
		source := n.Module
		if source != nil && source.Replace != nil {
			source = source.Replace
		}
		n.editable = repo.Contains(root, n.Dir) && !strings.Contains(n.Dir[len(root):], "@v") ||
			!n.Standard && (source == nil || source.Version == "")
	}
}

func (n *node) isTestMain() bool {
	return n.Name == "main" && strings.HasSuffix(n.ImportPath, ".test") && (len(n.GoFiles) == 0 || filepath.IsAbs(n.GoFiles[0]))
}

// plainPath returns the import path without the test that it was compiled for.
func (n *node) plainPath() string {
	path, _, _ := strings.Cut(n.ImportPath, " ")
	return path
}

// files returns the names of everything that is compiled into the package.
func (n *node) files() []string {
	if n.isTestMain() {
		return nil
	}
	return slices.Concat(n.GoFiles, n.CgoFiles, n.CFiles, n.CXXFiles, n.MFiles, n.HFiles, n.FFiles, n.SFiles,
		n.SwigFiles, n.SysoFiles, n.EmbedFiles)
}

func (n *node) source(names ...[]string) inputs.Source {
	source := inputs.Source{ImportPath: n.plainPath()}
	for _, name := range slices.Concat(names...) {
		source.Files = append(source.Files, filepath.Join(n.Dir, name))
	}
	return source
}

// root returns the node that everything in the package's binary hangs from.
func (p *Package) root() *node {
	if p.main != nil {
		return p.main
	}
	return p.self
}

// closure returns every package in the binary, the root first.
func (p *Package) closure() []*node {
	nodes, seen := []*node{p.root()}, map[*node]bool{p.root(): true}
	for i := 0; i < len(nodes); i++ {
		for _, imported := range nodes[i].imports {
			if !seen[imported] {
				nodes, seen[imported] = append(nodes, imported), true
			}
		}
	}
	return nodes
}

// ownSources returns the package's Go files and those of its tests.
func (p *Package) ownSources() []inputs.Source {
	n := p.self
	return []inputs.Source{n.source(n.GoFiles, n.CgoFiles, n.TestGoFiles, n.XTestGoFiles)}
}

// localSources returns the Go files of the user's own packages in the binary.
func (p *Package) localSources() []inputs.Source {
	var sources []inputs.Source
	for _, n := range p.closure() {
		if n.editable && !n.isTestMain() && (!n.Standard || n.Dir == p.Dir) && !isVendored(n.Dir) {
			sources = append(sources, n.source(n.GoFiles, n.CgoFiles))
		}
	}
	return sources
}

func isVendored(dir string) bool { return strings.Contains(filepath.ToSlash(dir), "/vendor/") }
