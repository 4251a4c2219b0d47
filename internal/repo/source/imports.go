package source

import (
	"go/ast"
	"slices"
	"strings"
)

// Imports are import paths. One that ends in /... takes those below it too.
type Imports []string

// The packages that start containers, and those that start an API server.
var (
	ContainerImports = Imports{"github.com/testcontainers/testcontainers-go/...", "github.com/plextest/plextest/testutil/containers/..."}
	// Not those below envtest: komega also serves fake clients.
	EnvtestImports = Imports{"sigs.k8s.io/controller-runtime/pkg/envtest", "github.com/plextest/plextest/testutil/envtest/..."}
)

// Match reports whether an import path is among them.
func (i Imports) Match(imported string) bool {
	return slices.ContainsFunc(i, func(pattern string) bool {
		tree, isTree := strings.CutSuffix(pattern, "/...")
		return imported == tree || isTree && strings.HasPrefix(imported, tree+"/")
	})
}

// UsedBy reports whether a file is Go and imports any of them.
func (i Imports) UsedBy(file *File) bool {
	if !file.IsGo() {
		return false
	}
	header, _ := file.Header()
	return slices.ContainsFunc(header.Imports, func(spec *ast.ImportSpec) bool { return i.Match(ImportPath(spec)) })
}
