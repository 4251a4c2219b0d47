package ginkgo

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"strings"
)

// IsGinkgo reports whether an import path is that of Ginkgo v2 or a fork of it.
func IsGinkgo(importPath string) bool { return strings.HasSuffix(importPath, "/ginkgo/v2") }

// DefinesFlags reports whether a package is any release of Ginkgo, and so defines the -ginkgo.* flags.
func DefinesFlags(importPath string) bool {
	return IsGinkgo(importPath) || strings.HasSuffix(importPath, "/ginkgo")
}

// Callers returns the functions in some Go files that call RunSpecs.
func Callers(paths []string) (names []string) {
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		if !bytes.Contains(source, []byte("RunSpecs")) {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.SkipObjectResolution)
		if err != nil {
			continue // The build reports it.
		}
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Recv == nil && callsRunSpecs(function) {
				names = append(names, function.Name.Name)
			}
		}
	}
	return names
}

func callsRunSpecs(function *ast.FuncDecl) bool {
	for node := range ast.Preorder(function) {
		if name, ok := node.(*ast.Ident); ok && strings.HasPrefix(name.Name, "RunSpecs") {
			return true
		}
	}
	return false
}
