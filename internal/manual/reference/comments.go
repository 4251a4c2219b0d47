package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const module = "github.com/plextest/plextest/"

// declaration is what the source says about a type, beyond what reflection can see.
type declaration struct {
	doc string
	// fields holds the comments by the fields' Go names.
	fields map[string]string
	// values holds the type's string constants, each with its comment.
	values [][]string
}

// sources reads declarations, and parses each package once.
type sources struct {
	packages map[string][]*ast.File
	// err is the first failure to parse a package.
	err error
}

func (s *sources) files(importPath string) []*ast.File {
	dir, ours := strings.CutPrefix(importPath, module)
	if files, parsed := s.packages[dir]; parsed || !ours {
		return files
	}
	if s.packages == nil {
		s.packages = map[string][]*ast.File{}
	}
	names, _ := filepath.Glob(filepath.Join(root, dir, "*.go")) // The pattern is well formed.
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
		if err != nil {
			s.err = err
			return nil
		}
		s.packages[dir] = append(s.packages[dir], file)
	}
	return s.packages[dir]
}

func (s *sources) declarationOf(t reflect.Type) declaration {
	found := declaration{fields: map[string]string{}}
	for _, file := range s.files(t.PkgPath()) {
		for _, decl := range file.Decls {
			if group, ok := decl.(*ast.GenDecl); ok {
				found.add(t.Name(), group)
			}
		}
	}
	return found
}

func (d *declaration) add(typeName string, group *ast.GenDecl) {
	for _, spec := range group.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			if spec.Name.Name == typeName {
				d.doc = oneLine(group.Doc, spec.Doc)
				d.addFields(spec.Type)
			}
		case *ast.ValueSpec:
			if name, ok := spec.Type.(*ast.Ident); ok && name.Name == typeName && len(spec.Values) == 1 {
				d.addValue(spec)
			}
		}
	}
}

func (d *declaration) addFields(typ ast.Expr) {
	structure, ok := typ.(*ast.StructType)
	if !ok {
		return
	}
	for _, field := range structure.Fields.List {
		for _, name := range field.Names {
			d.fields[name.Name] = oneLine(field.Doc, field.Comment)
		}
	}
}

func (d *declaration) addValue(spec *ast.ValueSpec) {
	if literal, ok := spec.Values[0].(*ast.BasicLit); ok {
		if value, err := strconv.Unquote(literal.Value); err == nil {
			d.values = append(d.values, []string{code(value), prose(oneLine(spec.Doc, spec.Comment))})
		}
	}
}

func oneLine(above, beside *ast.CommentGroup) string {
	return strings.Join(strings.Fields(above.Text()+beside.Text()), " ")
}

// field is a struct's field as a YAML or JSON file has it.
type field struct {
	key      string
	optional bool
	typ      reflect.Type
	// meaning is its comment, in Markdown.
	meaning string
}

var goName = regexp.MustCompile(`\b[A-Z][A-Za-z]*\b`)

// fieldsOf lists the fields that have the tag, with those of embedded structs. In their comments, the Go name
// of a field is replaced with its key.
func (s *sources) fieldsOf(t reflect.Type, tag string) []field {
	keys := map[string]string{}
	for f := range t.Fields() {
		if key, _, _ := strings.Cut(f.Tag.Get(tag), ","); key != "" && key != "-" {
			keys[f.Name] = key
		}
	}
	withKey := func(name string) string {
		if key, ok := keys[name]; ok {
			return code(key)
		}
		return name
	}
	comments := s.declarationOf(t).fields
	var fields []field
	for f := range t.Fields() {
		options := strings.Split(f.Tag.Get(tag), ",")[1:]
		if key, ok := keys[f.Name]; ok {
			optional := slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero")
			meaning := prose(goName.ReplaceAllStringFunc(comments[f.Name], withKey))
			fields = append(fields, field{key, optional, f.Type, meaning})
		} else if (f.Anonymous || slices.Contains(options, "inline")) && f.Type.Kind() == reflect.Struct {
			fields = append(fields, s.fieldsOf(f.Type, tag)...)
		}
	}
	return fields
}
