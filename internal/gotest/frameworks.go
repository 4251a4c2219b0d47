package gotest

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/result"
)

// links reports whether the package's test binary holds a package that matches.
func (p *Package) links(match func(importPath string) bool) bool {
	if !p.HasTestFiles() {
		return false
	}
	g := p.target.graph
	return slices.ContainsFunc(g.Packages, func(framework *graph.Package) bool {
		return match(framework.ImportPath) && slices.ContainsFunc(slices.Concat([]string{p.ImportPath}, p.node.TestImports, p.node.XTestImports),
			func(path string) bool { return g.Lookup(path) != nil && g.Imports(g.Lookup(path), framework) })
	})
}

// Wrapper returns the Go test that runs the package's Ginkgo suite, if the source shows which it is.
func (p *Package) Wrapper() string {
	if !p.links(ginkgo.IsGinkgo) {
		return ""
	}
	n := p.node
	callers := slices.DeleteFunc(ginkgo.Callers(n.Paths(n.TestGoFiles, n.XTestGoFiles)), func(name string) bool { return n.Tests.Declared[name] != 1 })
	if len(callers) == 0 && slices.ContainsFunc(slices.Concat(n.Imports, n.TestImports, n.XTestImports), ginkgo.IsGinkgo) {
		callers = n.Tests.Names
	}
	if len(callers) != 1 {
		return ""
	}
	return callers[0]
}

// ginkgoSuite is what one run knows of a package's suite.
type ginkgoSuite struct {
	// wrapper can be unknown. The specs then get rows, but only ever run all together.
	wrapper string
	// shard tells this shard's specs from another's, in the result cache.
	shard string
	// marks reads the source once, when it is first asked.
	marks func() *ginkgo.Marks
	// refusesFlags says that the binary's TestMain parses its flags without Ginkgo's.
	refusesFlags atomic.Bool
	// turns keeps Serial specs from running beside the suite's other processes.
	turns sync.RWMutex

	mu      sync.Mutex
	listed  bool
	catalog *ginkgo.Catalog
}

// ForRun returns the package as one run selects it. wrapper is what Wrapper returned,
// and shard describes which of the specs the run has.
func (p *Package) ForRun(wrapper, shard string) *Package {
	if !p.links(ginkgo.IsGinkgo) {
		return p
	}
	selected := *p
	selected.ginkgo = &ginkgoSuite{wrapper: wrapper, shard: shard, marks: sync.OnceValue(p.findMarks)}
	return &selected
}

// findMarks reads the package, and whatever else in its test binary imports Ginkgo.
func (p *Package) findMarks() *ginkgo.Marks {
	paths := p.node.Paths(p.node.GoFiles, p.node.CgoFiles, p.node.TestGoFiles, p.node.XTestGoFiles)
	for _, n := range p.target.graph.Packages {
		if !ginkgo.IsPartOfGinkgo(n.ImportPath) && slices.ContainsFunc(n.Imports, ginkgo.IsPartOfGinkgo) &&
			p.links(func(path string) bool { return path == n.ImportPath }) {
			paths = append(paths, n.Paths(n.GoFiles, n.CgoFiles)...)
		}
	}
	return ginkgo.FindMarks(paths)
}

// markSuiteMethods finds the subtests that testify's suite.Run made, which are named
// after methods that start with Test.
func (p *Package) markSuiteMethods(rows []*result.Test) {
	var methods []*result.Test
	for _, row := range rows {
		if row.Parent != "" && strings.HasPrefix(row.Name[strings.LastIndexByte(row.Name, '/'):], "/Test") {
			methods = append(methods, row)
		}
	}
	if len(methods) > 0 && p.links(func(path string) bool { return strings.HasSuffix(path, "/testify/suite") }) {
		for _, row := range methods {
			row.Case = true
		}
	}
}
