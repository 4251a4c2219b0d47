package gotest

import (
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/result"
)

// links reports whether the package's test binary holds a package that matches.
func (p *Package) links(match func(importPath string) bool) bool {
	matches := func(q *graph.Package) bool { return match(q.ImportPath) }
	return p.HasTestFiles() && slices.ContainsFunc(p.target.linked(p.node), matches)
}

func (p *Package) findParent() string {
	if !p.links(ginkgo.IsGinkgo) {
		return ""
	}
	n := p.node
	callers := slices.DeleteFunc(ginkgo.Callers(p.testFiles()), func(name string) bool {
		return n.Tests.Declared[name] != 1
	})
	importsGinkgo := slices.ContainsFunc(slices.Concat(n.Imports, n.TestImports, n.XTestImports), ginkgo.IsGinkgo)
	if len(callers) == 0 && importsGinkgo {
		callers = n.Tests.Names
	}
	if len(callers) != 1 {
		return ""
	}
	return callers[0]
}

// newGinkgoSuite returns nil for a package that does not link Ginkgo.
func (p *Package) newGinkgoSuite() *ginkgo.Suite {
	if !p.links(ginkgo.IsGinkgo) {
		return nil
	}
	o := p.target.options
	return ginkgo.NewSuite(p.Suite, p.Parent(), o.Flags, p.ginkgoSources, o.Emit)
}

// flagsForBinary returns the run's flags, without Ginkgo's if the binary would not know them.
func (p *Package) flagsForBinary() *goflags.Flags {
	flags := *p.target.options.Flags
	if len(flags.Custom) > 0 && !p.links(ginkgo.DefinesFlags) {
		flags.Custom = ginkgo.WithoutFlags(flags.Custom)
	}
	return &flags
}

// ginkgoSources returns the package's files, and those of whatever else in its test binary imports Ginkgo.
func (p *Package) ginkgoSources() []string {
	paths := append(p.testFiles(), p.node.Paths(p.node.GoFiles, p.node.CgoFiles)...)
	for _, n := range p.target.linked(p.node) {
		if !ginkgo.IsPartOfGinkgo(n.ImportPath) && slices.ContainsFunc(n.Imports, ginkgo.IsPartOfGinkgo) {
			paths = append(paths, n.Paths(n.GoFiles, n.CgoFiles)...)
		}
	}
	return paths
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
