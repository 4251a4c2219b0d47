package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// kind is a kind of edit.
type kind struct {
	name string
	// weight favours the kinds that tend to fail a test without failing the build.
	weight int
	// data says that it is for a file that is not Go.
	data bool
	// aboveRoot says that it is only for the files beside the module.
	aboveRoot bool
	// mayStay says that an edit which fails nothing leaves the repository much as it was.
	mayStay bool
	// apply changes the file and says how, or says nothing if it has no place for the edit.
	apply func(*subject) string
}

var kinds = []kind{
	{name: "body", weight: 6, apply: panicInBody},
	{name: "condition", weight: 3, apply: negateCondition},
	{name: "constant", weight: 3, apply: changeLiteralIn(token.CONST)},
	{name: "initialiser", weight: 2, apply: changeLiteralIn(token.VAR)},
	{name: "new initialiser", weight: 1, apply: addInitialiser},
	{name: "method added", weight: 2, mayStay: true, apply: addMethod},
	{name: "method removed", weight: 2, apply: removeMethod},
	{name: "unreached error", weight: 1, apply: addBrokenFunction},
	{name: "import", weight: 1, mayStay: true, apply: changeImport},
	{name: "line shift", weight: 1, mayStay: true, apply: shiftLines},
	{name: "build tag", weight: 1, apply: toggleBuildTag},
	{name: "variable", weight: 1, apply: setVariable},
	{name: "file deleted", weight: 1, apply: deleteFile},
	{name: "file renamed", weight: 1, mayStay: true, apply: renameFile},
	{name: "data changed", weight: 3, data: true, apply: changeData},
	{name: "data deleted", weight: 1, data: true, apply: deleteFile},
	{name: "data renamed", weight: 1, data: true, apply: renameFile},
	{name: "data added", weight: 1, data: true, apply: addNeighbour},
	{name: "above the root", weight: 2, data: true, aboveRoot: true, apply: changeData},
	{name: "mode", weight: 1, data: true, apply: changeMode},
	{name: "link", weight: 2, data: true, apply: pointLink},
	{name: "directory added", weight: 1, data: true, apply: addEmptyDirectory},
	{name: "directory moved", weight: 1, data: true, apply: moveDirectory},
	{name: "variable in data", weight: 1, data: true, apply: setVariableOfData},
}

func (o *oracle) randomKind() kind {
	var urn []kind
	for _, k := range kinds {
		urn = append(urn, slices.Repeat([]kind{k}, k.weight)...)
	}
	return urn[o.random.IntN(len(urn))]
}

// subject is a file that is being edited.
type subject struct {
	*rand.Rand
	path, name, text string
	syntax           *ast.File
	// env is a variable to set.
	env string
	// change, if set, makes the edit in place of a new text or name. undo reverts what git cannot.
	change, undo func() error
	// unseenByGit says that --changed cannot know of the edit.
	unseenByGit bool
}

// edit applies a kind of edit to a random file that has a place for it.
func (o *oracle) edit(k kind) (file, what string, err error) {
	listed, err := o.git("ls-files", "-z", ":/")
	files := slices.DeleteFunc(strings.Split(strings.TrimSuffix(listed, "\x00"), "\x00"), func(name string) bool {
		isGo := strings.HasSuffix(name, ".go") && !strings.Contains(name, "testdata/")
		isAbove := strings.HasPrefix(name, "../")
		isOurs := name == configName || (name[0] == '.' && !isAbove)
		return isGo == k.data || isOurs || (k.aboveRoot && !isAbove) || !strings.Contains(name, o.only)
	})
	o.random.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	// An edit to a test is only seen by its own package, which is the easy case.
	slices.SortStableFunc(files, func(a, b string) int {
		return strings.Count(a, "_test.go") - strings.Count(b, "_test.go")
	})
	for _, file := range files {
		what, err = o.editFile(k, file)
		if what != "" || err != nil {
			return file, what, err
		}
	}
	return "", "", err
}

func (o *oracle) editFile(k kind, file string) (what string, err error) {
	path := filepath.Join(o.dir(), file)
	data, err := os.ReadFile(path)
	if err != nil && k.name != "link" {
		return "", nil // a link to a directory
	}
	s := &subject{Rand: o.random, path: path, name: filepath.Base(file), text: string(data)}
	if !k.data {
		s.syntax, err = parser.ParseFile(token.NewFileSet(), "", data, parser.SkipObjectResolution)
		if err != nil {
			return "", nil
		}
	}
	what = k.apply(s)
	switch {
	case what == "":
	case s.env != "":
		o.env = []string{s.env}
		o.unseenByGit = true
	case s.change != nil:
		err = s.change()
		o.undo = s.undo
		o.unseenByGit = s.unseenByGit
	case s.name == "":
		err = os.Remove(path)
	case s.name != filepath.Base(file):
		err = os.Rename(path, filepath.Join(filepath.Dir(path), s.name))
	default:
		err = os.WriteFile(path, []byte(s.text), 0o666)
	}
	return what, err
}

// pick returns a random node of type T that matches, below one of the roots.
func pick[T ast.Node](s *subject, match func(T) bool, roots ...ast.Node) (picked T, found bool) {
	var all []T
	for _, root := range roots {
		for node := range ast.Preorder(root) {
			if node, ok := node.(T); ok && match(node) {
				all = append(all, node)
			}
		}
	}
	if len(all) == 0 {
		return picked, false
	}
	return all[s.IntN(len(all))], true
}

// replace relies on the file being the only one of its token.FileSet.
func (s *subject) replace(from, to token.Pos, with string) string {
	s.text = s.text[:from-1] + with + s.text[to-1:]
	return fmt.Sprintf("%q at line %d", with, 1+strings.Count(s.text[:from-1], "\n"))
}

func (s *subject) source(node ast.Node) string { return s.text[node.Pos()-1 : node.End()-1] }

func (s *subject) add(text string) string {
	s.text += "\n" + text + "\n"
	return "adding " + text
}

func panicInBody(s *subject) string {
	if f, ok := pick(s, func(f *ast.FuncDecl) bool { return f.Body != nil }, s.syntax); ok {
		return s.replace(f.Body.Lbrace+1, f.Body.Lbrace+1, `func() { panic("edit") }();`)
	}
	return ""
}

func negateCondition(s *subject) string {
	if branch, ok := pick(s, func(*ast.IfStmt) bool { return true }, s.syntax); ok {
		return s.replace(branch.Cond.Pos(), branch.Cond.End(), "!("+s.source(branch.Cond)+")")
	}
	return ""
}

func changeLiteralIn(keyword token.Token) func(*subject) string {
	return func(s *subject) string {
		var groups []ast.Node
		for _, decl := range s.syntax.Decls {
			if group, ok := decl.(*ast.GenDecl); ok && group.Tok == keyword {
				groups = append(groups, group)
			}
		}
		literal, ok := pick(s, func(l *ast.BasicLit) bool { return l.Kind == token.STRING || l.Kind == token.INT }, groups...)
		switch {
		case !ok:
			return ""
		case literal.Kind == token.INT:
			return s.replace(literal.Pos(), literal.End(), "("+literal.Value+"+1)")
		}
		return s.replace(literal.Pos()+1, literal.Pos()+1, "edit")
	}
}

func addInitialiser(s *subject) string {
	return s.add([]string{
		`func init() { panic("edit") }`,
		`var _ = func() int { panic("edit") }()`,
		`var editList []int; var editFirst = editList[0]`,
		`var editPointer *struct{ n int }; var editField = editPointer.n`, `var editAny any; var editTyped = editAny.(int)`,
		`var editMap = map[string]int{"edit": 1}`,
	}[s.IntN(6)])
}

// addMethod gives a type a method that fmt, errors or encoding/json will find.
func addMethod(s *subject) string {
	named, ok := pick(s, func(t *ast.TypeSpec) bool {
		_, isInterface := t.Type.(*ast.InterfaceType)
		return t.TypeParams == nil && !isInterface && !t.Assign.IsValid() &&
			strings.Contains(s.text, "\ntype "+t.Name.Name+" ")
	}, s.syntax)
	if !ok {
		return ""
	}
	method := []string{
		`String() string { return "edit" }`,
		`Error() string { return "edit" }`,
		`MarshalText() ([]byte, error) { return nil, nil }`,
	}[s.IntN(3)]
	return s.add("func (" + named.Name.Name + ") " + method)
}

// removeMethod renames one, which leaves its imports in use.
func removeMethod(s *subject) string {
	if f, ok := pick(s, func(f *ast.FuncDecl) bool { return f.Recv != nil }, s.syntax); ok {
		return s.replace(f.Name.Pos(), f.Name.End(), "removed"+f.Name.Name)
	}
	return ""
}

func addBrokenFunction(s *subject) string {
	return s.add([]string{
		`func editUnused() int { return "" }`, `type editUnused editMissing`, `func editUnused( {`,
	}[s.IntN(3)])
}

func changeImport(s *subject) string {
	if blank, ok := pick(s, func(i *ast.ImportSpec) bool { return i.Name != nil && i.Name.Name == "_" }, s.syntax); ok {
		return s.replace(blank.Path.Pos(), blank.Path.End(), `"errors"`)
	}
	path := []string{"image/png", "expvar", "fmt", "example.test/missing"}[s.IntN(4)]
	return s.replace(s.syntax.Name.End(), s.syntax.Name.End(), "; import _ "+strconv.Quote(path))
}

func shiftLines(s *subject) string {
	return s.replace(s.syntax.Name.End(), s.syntax.Name.End(), "\n\n")
}

func toggleBuildTag(s *subject) string {
	if at := strings.Index(s.text, "//go:build "); at >= 0 && at < int(s.syntax.Package) {
		line, _, _ := strings.Cut(s.text[at:], "\n")
		negated := "//go:build !(" + strings.TrimPrefix(line, "//go:build ") + ")"
		return s.replace(token.Pos(at+1), token.Pos(at+1+len(line)), negated)
	}
	return s.replace(1, 1, "//go:build never\n\n")
}

var variableName = regexp.MustCompile(`^"[A-Z][A-Z0-9]*_[A-Z0-9_]+"$`)

func setVariable(s *subject) string {
	name, ok := pick(s, func(l *ast.BasicLit) bool { return variableName.MatchString(l.Value) }, s.syntax)
	if !ok {
		return ""
	}
	s.env = strings.Trim(name.Value, `"`) + "=edit"
	return "setting " + s.env
}

var variableInData = regexp.MustCompile(`\b[A-Z][A-Z0-9]*_[A-Z0-9_]+\b`)

// setVariableOfData sets a variable that no Go source need name, such as a script's.
func setVariableOfData(s *subject) string {
	names := variableInData.FindAllString(s.text, -1)
	if len(names) == 0 {
		return ""
	}
	s.env = names[s.IntN(len(names))] + "=edit"
	return "setting " + s.env
}

func deleteFile(s *subject) string {
	s.name = ""
	return "deleting it"
}

// renameFile changes a file's place in the order of initialisation, or takes it out of the build.
func renameFile(s *subject) string {
	s.name = []string{"a", "zz", "_"}[s.IntN(3)] + s.name
	return "renaming it to " + s.name
}

func changeData(s *subject) string {
	if s.text == "" {
		return s.add("edit")
	}
	at := token.Pos(1 + s.IntN(len(s.text)))
	return s.replace(at, at+1, "7")
}
