package ginkgo

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Marks is where the source uses the decorators Ordered and Serial, which most
// releases leave out of their report.
type Marks struct{ ordered, serial uses }

type uses struct {
	// calls are those of Ginkgo's functions that have the decorator as an argument.
	calls []lines
	// elsewhere says that it is also used in a way that could reach any spec.
	elsewhere bool
}

// lines names its file without the directory, which -trimpath changes.
type lines struct {
	file     string
	from, to int
}

// IsPartOfGinkgo also accepts the packages below Ginkgo's, such as dsl/decorators.
func IsPartOfGinkgo(importPath string) bool { return strings.Contains(importPath+"/", "/ginkgo/v2/") }

// FindMarks reads the files of all the packages in a test binary that import Ginkgo.
func FindMarks(paths []string) *Marks {
	m := &Marks{}
	for _, name := range paths {
		source, err := os.ReadFile(name)
		if err == nil && !bytes.Contains(source, []byte("Ordered")) && !bytes.Contains(source, []byte("Serial")) {
			continue
		}
		files := token.NewFileSet()
		file, parseErr := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
		if err != nil || parseErr != nil {
			m.ordered.elsewhere = true
			m.serial.elsewhere = true
			break
		}
		m.ordered.find(files, file, "Ordered")
		m.serial.find(files, file, "Serial")
	}
	return m
}

var nodeFunctions = strings.Fields("Describe Context When DescribeTable DescribeTableSubtree Entry It Specify")

func (u *uses) find(files *token.FileSet, file *ast.File, decorator string) {
	imported := map[string]bool{}
	for _, spec := range file.Imports {
		if importPath := strings.Trim(spec.Path.Value, "\"`"); !IsPartOfGinkgo(importPath) {
			continue
		} else if spec.Name != nil {
			imported[spec.Name.Name] = true
		} else {
			imported[path.Base(strings.TrimSuffix(importPath, "/v2"))] = true
		}
	}
	// nameOf returns the name in Ginkgo that an expression may refer to.
	nameOf := func(node ast.Node) string {
		switch node := node.(type) {
		case *ast.Ident:
			if imported["."] {
				return node.Name
			}
		case *ast.SelectorExpr:
			if from, ok := node.X.(*ast.Ident); ok && imported[from.Name] {
				return node.Sel.Name
			}
		}
		return ""
	}
	explained := map[ast.Node]bool{}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			explained[node.Sel] = true
		case *ast.CallExpr:
			at := slices.IndexFunc(node.Args, func(arg ast.Expr) bool { return nameOf(arg) == decorator })
			declaresNode := slices.Contains(nodeFunctions, strings.TrimLeft(nameOf(node.Fun), "FPX"))
			if at >= 0 && declaresNode && !slices.ContainsFunc(node.Args, mayMove) && !node.Ellipsis.IsValid() {
				from := files.Position(node.Pos())
				to := files.Position(node.End())
				u.calls = append(u.calls, lines{filepath.Base(from.Filename), from.Line, to.Line})
				explained[node.Args[at]] = true
			}
		}
		if nameOf(node) == decorator && !explained[node] {
			u.elsewhere = true
		}
	}
}

// mayMove reports an argument that gives a node another place than that of its call.
func mayMove(arg ast.Expr) bool {
	if _, isBody := arg.(*ast.FuncLit); isBody {
		return false
	}
	for node := range ast.Preorder(arg) {
		name, ok := node.(*ast.Ident)
		if ok && (strings.Contains(name.Name, "Offset") || strings.Contains(name.Name, "Location")) {
			return true
		}
	}
	return false
}

// on reports whether a spec has the decorator, or returns nil if the source cannot tell.
func (u uses) on(s *spec) *bool {
	if u.elsewhere {
		return nil
	}
	locations := append(slices.Clip(s.ContainerHierarchyLocations), s.LeafNodeLocation)
	return new(slices.ContainsFunc(locations, func(at location) bool {
		return slices.ContainsFunc(u.calls, func(call lines) bool {
			return call.file == filepath.Base(at.FileName) && call.from <= at.LineNumber && at.LineNumber <= call.to
		})
	}))
}
