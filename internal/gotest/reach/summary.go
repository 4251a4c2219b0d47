package reach

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/digest"
)

// Summary is all that the model keeps of a Go file. It depends only on the content.
type Summary struct {
	// Outline covers what the go command reads to list the file's package and tests.
	Outline digest.Digest
	// Constraints covers what decides whether the file is built.
	Constraints digest.Digest
	// Opaque says that the file does not parse, or refers to symbols by //go:linkname.
	Opaque  bool
	Imports []Import
	Decls   []Decl
	// Initializers covers the form of the variables' values, which decides whether the compiler
	// computes them or the package does when it initialises.
	Initializers digest.Digest
	// Literals are its strings that look like the name of a file.
	Literals []string
}

// Import has no Name unless the file gives it one.
type Import struct{ Name, Path string }

// Kind is the kind of a declaration.
type Kind uint8

// The kinds. A Value is a function, a variable or a group of constants.
const (
	Value Kind = iota
	Type
	Alias
	Method
)

// Decl is a top-level declaration.
type Decl struct {
	Kind  Kind
	Names []string
	// Receiver is the name of a method's type.
	Receiver string
	// Digest covers its text, position and directives, and its file's imports and constraints.
	Digest digest.Digest
	// Eager says that it runs, and can have an effect or panic, when the package initialises.
	Eager  bool
	Embeds bool
	// Mentions holds each "name", "name.Selected" and ".Selected" in it once, with spaces between.
	Mentions string
	Accesses []Access
	// Constants holds the value of each of Names that is a constant string.
	Constants []Expr
	// Words are the words in its strings that could be names of environment variables, with spaces between.
	Words string
	// NamesGoFile says that one of its strings ends in ".go".
	NamesGoFile bool
}

// Summarize parses a Go file.
func Summarize(source []byte) *Summary {
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, "", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		content := digest.Bytes(source)
		return &Summary{Outline: content, Constraints: content, Opaque: true}
	}
	s := summarizer{
		Summary:    &Summary{},
		source:     source,
		file:       positions.File(syntax.Pos()),
		primitives: map[string]string{},
	}
	s.readHeader(syntax)
	for _, group := range syntax.Comments {
		for _, comment := range group.List {
			if isDirective(comment.Text) {
				s.directives = append(s.directives, comment)
				s.Opaque = s.Opaque || strings.HasPrefix(comment.Text, "//go:linkname")
			}
			if strings.HasPrefix(comment.Text, "//go:embed") {
				s.Outline = s.Outline.With(comment.Text)
			}
		}
	}
	for _, decl := range syntax.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			s.readFunc(decl)
		case *ast.GenDecl:
			s.readGroup(decl)
		}
	}
	slices.Sort(s.Literals)
	s.Literals = slices.Compact(s.Literals)
	return s.Summary
}

func isDirective(comment string) bool {
	return strings.HasPrefix(comment, "//go:") ||
		strings.HasPrefix(comment, "//line ") ||
		strings.HasPrefix(comment, "/*line ")
}

type summarizer struct {
	*Summary
	source []byte
	file   *token.File
	// header covers the imports and constraints, which are part of each declaration's digest.
	header digest.Digest
	// directives are those that are not yet attached to a declaration.
	directives []*ast.Comment
	// primitives maps the file's names for the packages in the table of accesses to their paths.
	primitives map[string]string
}

func (s *summarizer) text(from, to token.Pos) []byte {
	return s.source[s.file.Offset(from):s.file.Offset(to)]
}

func (s *summarizer) readHeader(syntax *ast.File) {
	s.Constraints = digest.Of(syntax.Name.Name)
	for line := range strings.Lines(string(s.text(syntax.FileStart, syntax.Package))) {
		if strings.Contains(line, "go:build") || strings.Contains(line, "+build") || strings.Contains(line, "go:debug") {
			// The position of such a line decides whether it has any effect.
			s.Constraints = s.Constraints.Then(digest.Bytes(s.text(syntax.FileStart, syntax.Package)))
			break
		}
	}
	for _, spec := range syntax.Imports {
		var imported Import
		imported.Path, _ = strconv.Unquote(spec.Path.Value)
		if spec.Name != nil {
			imported.Name = spec.Name.Name
		}
		s.Imports = append(s.Imports, imported)
		s.header = s.header.With(imported.Name, imported.Path)
		s.notePrimitives(imported)
		if imported.Path == "C" {
			s.Constraints = s.Constraints.Then(digest.Bytes(s.text(syntax.FileStart, spec.End())))
		}
	}
	s.header = s.header.Then(s.Constraints)
	s.Outline = s.header
}

var testFunction = regexp.MustCompile(`^(Test|Benchmark|Fuzz|Example)`)

func (s *summarizer) readFunc(f *ast.FuncDecl) {
	d := Decl{Names: []string{f.Name.Name}, Eager: f.Recv == nil && f.Name.Name == "init"}
	if f.Recv != nil && len(f.Recv.List) > 0 {
		d.Kind = Method
		d.Receiver = receiverName(f.Recv.List[0].Type)
	} else if testFunction.MatchString(f.Name.Name) {
		end := f.Type.End()
		// A comment in its body decides whether an example runs.
		if strings.HasPrefix(f.Name.Name, "Example") {
			end = f.End()
		}
		s.Outline = s.Outline.Then(digest.Bytes(s.text(f.Pos(), end)))
	}
	s.add(d, f)
}

func receiverName(receiver ast.Expr) (name string) {
	ast.Inspect(receiver, func(node ast.Node) bool {
		if ident, ok := node.(*ast.Ident); ok && name == "" {
			name = ident.Name
		}
		return name == ""
	})
	return name
}

func (s *summarizer) readGroup(group *ast.GenDecl) {
	if group.Tok == token.CONST {
		s.readConstants(group)
		return
	}
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			d := Decl{Kind: Type, Names: []string{spec.Name.Name}}
			if spec.Assign.IsValid() {
				d.Kind = Alias
			}
			s.add(d, spec)
		case *ast.ValueSpec:
			d := Decl{Eager: slices.ContainsFunc(spec.Values, func(value ast.Expr) bool { return !s.inert(value) })}
			for _, name := range spec.Names {
				d.Names = append(d.Names, name.Name)
			}
			s.readInitializers(spec)
			s.add(d, spec)
		}
	}
}

// readInitializers leaves out what never takes code to initialise: literals and the bodies of functions.
func (s *summarizer) readInitializers(spec *ast.ValueSpec) {
	var form []string
	describe := func(node ast.Node) bool {
		switch node := node.(type) {
		case nil, *ast.BasicLit, *ast.FuncLit:
			return false
		case *ast.Ident:
			if node.Name != "true" && node.Name != "false" {
				form = append(form, node.Name)
			}
		default:
			form = append(form, fmt.Sprintf("%T", node))
		}
		return true
	}
	for _, value := range spec.Values {
		ast.Inspect(value, describe)
	}
	if len(form) > 0 && spec.Type != nil {
		ast.Inspect(spec.Type, describe)
	}
	if len(form) > 0 {
		s.Initializers.Add(digest.Of(form...))
	}
}

// readConstants keeps a group together, since iota and implied values tie its members to each other.
func (s *summarizer) readConstants(group *ast.GenDecl) {
	var d Decl
	for _, spec := range group.Specs {
		spec := spec.(*ast.ValueSpec)
		for i, name := range spec.Names {
			var value Expr
			if i < len(spec.Values) {
				value = s.fold(spec.Values[i], nil)
			}
			d.Names = append(d.Names, name.Name)
			d.Constants = append(d.Constants, value)
		}
	}
	if !slices.ContainsFunc(d.Constants, func(value Expr) bool { return value.Op != computed }) {
		d.Constants = nil
	}
	s.add(d, group)
}

// inert reports whether evaluating an expression can neither have an effect nor panic.
func (s *summarizer) inert(expr ast.Expr) bool {
	switch e := expr.(type) {
	case *ast.BasicLit, *ast.Ident, *ast.FuncLit:
		return true
	case *ast.ParenExpr:
		return s.inert(e.X)
	case *ast.SelectorExpr:
		// Anything but another package's name could go through a nil pointer.
		qualifier, ok := e.X.(*ast.Ident)
		return ok && slices.ContainsFunc(s.Imports, func(i Import) bool {
			return i.Name == qualifier.Name || (i.Name == "" && isStandardNamed(i.Path, qualifier.Name))
		})
	case *ast.UnaryExpr:
		return e.Op != token.ARROW && s.inert(e.X)
	case *ast.BinaryExpr:
		cannotPanic := []token.Token{token.ADD, token.SUB, token.MUL, token.OR, token.AND}
		return slices.Contains(cannotPanic, e.Op) && s.inert(e.X) && s.inert(e.Y)
	case *ast.CompositeLit:
		return !slices.ContainsFunc(e.Elts, func(element ast.Expr) bool { return !s.inertElement(e, element) })
	}
	return false
}

// inertElement allows for a key that panics because it cannot be hashed.
func (s *summarizer) inertElement(literal *ast.CompositeLit, element ast.Expr) bool {
	pair, keyed := element.(*ast.KeyValueExpr)
	if !keyed {
		return s.inert(element)
	}
	_, isMap := literal.Type.(*ast.MapType)
	_, isBasic := pair.Key.(*ast.BasicLit)
	_, isName := pair.Key.(*ast.Ident)
	hashable := isBasic || (isName && !isMap)
	return hashable && s.inert(pair.Value)
}

// isStandardNamed reports whether path is a standard package with this name.
// Elsewhere a package's name can differ from its directory's.
func isStandardNamed(path, name string) bool {
	host, _, _ := strings.Cut(path, "/")
	return !strings.Contains(host, ".") && filepath.Base(path) == name
}

func (s *summarizer) add(d Decl, node ast.Node) {
	at := s.file.PositionFor(node.Pos(), false)
	d.Digest = s.header.Then(digest.Bytes(s.text(node.Pos(), node.End()))).
		With(strconv.Itoa(at.Line), strconv.Itoa(at.Column), s.file.Position(node.Pos()).String())
	for ; len(s.directives) > 0 && s.directives[0].Pos() < node.End(); s.directives = s.directives[1:] {
		d.Digest = d.Digest.With(s.directives[0].Text)
		d.Embeds = d.Embeds || strings.HasPrefix(s.directives[0].Text, "//go:embed")
	}
	s.readBody(&d, node)
	s.Decls = append(s.Decls, d)
}
