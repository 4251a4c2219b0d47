package check

import (
	"go/ast"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// importNames maps each name by which a file knows a package to its import path.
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

var dotImportable = []string{"time.Sleep", "fmt.Print", "fmt.Printf", "fmt.Println", "testing.T", "testing.B", "testing.F", "testing.TB"}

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
