package source

import (
	"go/ast"
	"go/build/constraint"
	"slices"
	"strings"
)

// Declares returns the names that a file adds to its package, a method's as Type.Name.
func (g *GoFile) Declares() []string {
	var names []string
	for _, decl := range g.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			names = append(names, receiverPrefix(decl)+decl.Name.Name)
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names = append(names, spec.Name.Name)
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						names = append(names, name.Name)
					}
				}
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "_" || name == "init" })
}

func receiverPrefix(function *ast.FuncDecl) string {
	if function.Recv == nil || len(function.Recv.List) == 0 {
		return ""
	}
	for node := range ast.Preorder(function.Recv.List[0].Type) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name + "."
		}
	}
	return ""
}

// TagsClash reports whether adding a tag to a set would exclude a file that needs
// the set, or bring together two files that declare the same name.
func TagsClash(files []*File, set []string, tag string) bool {
	extended := append(slices.Clip(set), tag)
	before := BuiltWith(set)
	after := BuiltWith(extended)
	always := BuiltWith(nil)
	for _, file := range Where(files, (*File).IsGo) {
		was := before(file)
		is := after(file)
		clashes := func(other *File) bool {
			return other != file && other.Dir() == file.Dir() && other.IsGo() && redeclares(file, other, extended)
		}
		switch {
		case was && !is && !always(file):
			return true
		case !was && is && slices.ContainsFunc(files, clashes):
			return true
		}
	}
	return false
}

func redeclares(a, b *File, tags []string) bool {
	first, _ := a.Header()
	second, _ := b.Header()
	platformsDiffer := a.Platform() != "" && b.Platform() != "" && a.Platform() != b.Platform()
	if platformsDiffer || first.Name.Name != second.Name.Name || !first.Build.and(second.Build).Allows(tags, nil) {
		return false
	}
	first, _ = a.Go()
	second, _ = b.Go()
	declared := first.Declares()
	return slices.ContainsFunc(second.Declares(), func(name string) bool { return slices.Contains(declared, name) })
}

// Platform returns the system or architecture that ends the file's name.
func (f *File) Platform() string {
	parts := strings.Split(strings.TrimSuffix(strings.TrimSuffix(f.Name(), ".go"), "_test"), "_")
	if last := parts[len(parts)-1]; len(parts) > 1 && slices.Contains(PlatformTags(), last) {
		return last
	}
	return ""
}

func (c Constraint) and(other Constraint) Constraint {
	switch {
	case c.expr == nil:
		return other
	case other.expr == nil:
		return c
	}
	return Constraint{&constraint.AndExpr{X: c.expr, Y: other.expr}}
}

// And returns the constraint that also needs a tag.
func (c Constraint) And(tag string) Constraint {
	return c.and(Constraint{&constraint.TagExpr{Tag: tag}})
}
