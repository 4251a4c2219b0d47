package check

import (
	"go/ast"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// testingVars are the names of the parameters and fields that hold a *testing.T or its kin.
type testingVars map[string]bool

func (i importNames) testingVars(file *source.GoFile, within ast.Decl) testingVars {
	// A struct declared in another file most likely calls its field one of these.
	vars := testingVars{".t": true, ".T": true, ".tb": true}
	collect := func(decl ast.Decl, prefix string) {
		for node := range ast.Preorder(decl) {
			if field, ok := node.(*ast.Field); ok && strings.HasPrefix(i.qualify(field.Type), "testing.") {
				for _, name := range field.Names {
					vars[prefix+name.Name] = true
				}
			}
		}
	}
	collect(within, "")
	for _, decl := range file.Decls {
		if _, ok := decl.(*ast.GenDecl); ok {
			collect(decl, ".")
		}
	}
	return vars
}

// method returns the name of the method, if call is one on such a variable.
func (h testingVars) method(call *ast.CallExpr) string {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return ""
	}
	receiver := selector.X
	// A testify suite gives its T as s.T().
	if getter, ok := receiver.(*ast.CallExpr); ok {
		receiver = getter.Fun
	}
	switch receiver := receiver.(type) {
	case *ast.Ident:
		ok = h[receiver.Name] || receiver.Name == "GinkgoT"
	case *ast.SelectorExpr:
		ok = h["."+receiver.Sel.Name]
	default:
		ok = false
	}
	if !ok {
		return ""
	}
	return selector.Sel.Name
}
