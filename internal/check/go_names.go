package check

import (
	"go/ast"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// importNames maps the names of a file's imports to their import paths.
type importNames struct {
	named  map[string]string
	dotted []string
}

func importsOf(file *source.GoFile) importNames {
	imports := importNames{named: map[string]string{}}
	for _, spec := range file.Imports {
		switch imported := source.ImportPath(spec); {
		case spec.Name == nil:
			imports.named[strings.TrimSuffix(path.Base(imported), "-go")] = imported
		case spec.Name.Name == ".":
			imports.dotted = append(imports.dotted, imported)
		default:
			imports.named[spec.Name.Name] = imported
		}
	}
	return imports
}

var dotImportable = []string{
	"time.Sleep", "fmt.Print", "fmt.Printf", "fmt.Println", "testing.T", "testing.B", "testing.F", "testing.TB",
	"os/exec.Command", "os/exec.CommandContext",
}

// qualify returns an imported name as PATH.Name, whatever the file calls the package.
func (i importNames) qualify(expr ast.Expr) string {
	switch expr := expr.(type) {
	case *ast.StarExpr:
		return i.qualify(expr.X)
	case *ast.SelectorExpr:
		if owner, ok := expr.X.(*ast.Ident); ok && i.named[owner.Name] != "" {
			return i.named[owner.Name] + "." + expr.Sel.Name
		}
	case *ast.Ident:
		for _, imported := range i.dotted {
			if name := imported + "." + expr.Name; slices.Contains(dotImportable, name) {
				return name
			}
		}
	}
	return ""
}

// testingVars are the names of the parameters and fields whose type is from package testing.
// A field's name has a leading dot.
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
	// A testify suite returns its T from s.T().
	if getter, ok := receiver.(*ast.CallExpr); ok {
		receiver = getter.Fun
	}
	name := lastName(receiver)
	if _, isField := receiver.(*ast.SelectorExpr); isField {
		name = "." + name
	}
	if !h[name] && name != "GinkgoT" {
		return ""
	}
	return selector.Sel.Name
}
