package source

import (
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strconv"
	"strings"
)

// GoFile is a Go file's syntax tree.
type GoFile struct {
	*ast.File
	// Build is the file's build constraint, on line BuildLine.
	Build     Constraint
	BuildLine int

	positions *token.FileSet
}

// Line returns the line of a position, whatever //line directives claim.
func (g *GoFile) Line(pos token.Pos) int { return g.positions.PositionFor(pos, false).Line }

// ImportPath returns the path that spec imports.
func ImportPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value)
	return path
}

// Go returns the whole syntax tree. It is not kept, since trees are large.
func (f *File) Go() (*GoFile, error) { return f.parseGo(0) }

func (f *File) parseHeader() (*GoFile, error) { return f.parseGo(parser.ImportsOnly) }

// parseGo also returns what it could read of a file with a syntax error.
func (f *File) parseGo(mode parser.Mode) (*GoFile, error) {
	text, err := f.Text()
	g := &GoFile{File: &ast.File{Name: &ast.Ident{}}, positions: token.NewFileSet()}
	if err != nil {
		return g, err
	}
	g.File, err = parser.ParseFile(g.positions, "", text, mode|parser.ParseComments|parser.SkipObjectResolution)
	if buildErr := g.readConstraint(text); buildErr != nil {
		return g, buildErr
	}
	return g, err
}

// readConstraint scans the comments itself, since the parser drops them all
// when the package clause is wrong, as in a template marked "ignore".
func (g *GoFile) readConstraint(text string) error {
	file := token.NewFileSet().AddFile("", -1, len(text))
	var tokens scanner.Scanner
	tokens.Init(file, []byte(text), nil, scanner.ScanComments)
	var legacy []constraint.Expr
	var legacyLines []int
	lastLine := 0
	lastBlank := 0
	for {
		pos, kind, comment := tokens.Scan()
		line := file.PositionFor(pos, false).Line
		if line > lastLine+1 {
			lastBlank = line - 1
		}
		lastLine = line
		if kind != token.COMMENT {
			break
		}
		expr, err := constraint.Parse(comment)
		if constraint.IsGoBuild(comment) {
			if err != nil {
				return scanner.ErrorList{{Pos: token.Position{Line: line}, Msg: "in the //go:build line, " + err.Error()}}
			}
			g.Build = Constraint{expr}
			g.BuildLine = line
			return nil
		}
		if err == nil {
			legacy = append(legacy, expr)
			legacyLines = append(legacyLines, line)
		}
	}
	// Go obeys a "+build" line only if a blank line separates it from the package clause.
	for i, expr := range legacy {
		switch {
		case legacyLines[i] > lastBlank:
		case i == 0:
			g.Build = Constraint{expr}
			g.BuildLine = legacyLines[0]
		default:
			g.Build.expr = &constraint.AndExpr{X: g.Build.expr, Y: expr}
		}
	}
	return nil
}

// Imports are import paths. One that ends in /... matches those below it too.
type Imports []string

// The packages that start containers, and those that start an API server.
var (
	ContainerImports = Imports{
		"github.com/testcontainers/testcontainers-go/...",
		"github.com/plextest/plextest/testutil/containers/...",
	}
	// Not those below envtest: komega also serves fake clients.
	EnvtestImports = Imports{
		"sigs.k8s.io/controller-runtime/pkg/envtest",
		"github.com/plextest/plextest/testutil/envtest/...",
	}
)

// Match reports whether an import path is among them.
func (i Imports) Match(imported string) bool {
	return slices.ContainsFunc(i, func(pattern string) bool {
		tree, isTree := strings.CutSuffix(pattern, "/...")
		return imported == tree || (isTree && strings.HasPrefix(imported, tree+"/"))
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
