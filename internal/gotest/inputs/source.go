package inputs

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Source is the Go files of one package.
type Source struct {
	ImportPath string
	Files      []string
}

// effects is what a piece of code may do, as far as its syntax shows.
type effects struct {
	files, spawns, anyVariable bool
	variables, literals        []string
	calls                      []function
}

// function is named by its package, which is empty for the caller's own.
type function struct{ pkg, name string }

// summary is what one file's declarations may do.
type summary struct {
	// early is the code that runs before the first test.
	early     effects
	functions map[string][]*effects
	SideEffects
}

// SideEffects is what a package's source shows of its tests' reach.
type SideEffects struct {
	Spawns, NamesBuildTool bool
	// ListsVariables says that it calls os.Environ, which the test log misses.
	ListsVariables bool
	// LeavesFolder says that it has paths that lead out of the package's folder.
	LeavesFolder bool
	// Paths are its string literals that could name a file.
	Paths []string
}

// SideEffects reads the given sources.
func (w *Snapshot) SideEffects(sources []Source) SideEffects {
	var all SideEffects
	for _, source := range sources {
		for _, file := range source.Files {
			h := w.summarize(file).SideEffects
			all.Spawns, all.NamesBuildTool = all.Spawns || h.Spawns, all.NamesBuildTool || h.NamesBuildTool
			all.ListsVariables = all.ListsVariables || h.ListsVariables
			all.LeavesFolder, all.Paths = all.LeavesFolder || h.LeavesFolder, append(all.Paths, h.Paths...)
		}
	}
	return all
}

// earlyEffects follows the calls from every init, variable initialiser and TestMain.
func (w *Snapshot) earlyEffects(sources []Source) effects {
	packages := map[string][]*summary{}
	for _, source := range sources {
		for _, file := range source.Files {
			packages[source.ImportPath] = append(packages[source.ImportPath], w.summarize(file))
		}
	}
	var all effects
	followed := map[function]bool{}
	var follow func(pkg string, e *effects)
	follow = func(pkg string, e *effects) {
		all.files, all.spawns, all.anyVariable = all.files || e.files, all.spawns || e.spawns, all.anyVariable || e.anyVariable
		all.variables, all.literals = append(all.variables, e.variables...), append(all.literals, e.literals...)
		for _, callee := range e.calls {
			if callee.pkg == "" {
				callee.pkg = pkg
			}
			if followed[callee] {
				continue
			}
			followed[callee] = true
			if packages[callee.pkg] == nil && isLoader(callee) {
				all.files, all.anyVariable = true, true
			}
			for _, file := range packages[callee.pkg] {
				for _, body := range file.functions[callee.name] {
					follow(callee.pkg, body)
				}
			}
		}
	}
	for pkg, files := range packages {
		for _, file := range files {
			follow(pkg, &file.early)
		}
	}
	return all
}

var loaderName = regexp.MustCompile(`^(Must)?(Load|Read|Open|Overload|Process)|Env`)

// isLoader guesses that a third party's function reads settings.
func isLoader(f function) bool {
	host, _, _ := strings.Cut(f.pkg, "/")
	return strings.Contains(host, ".") && (loaderName.MatchString(f.name) || strings.Contains(path.Base(f.pkg), "env"))
}

func (w *Snapshot) summarize(file string) *summary {
	compute, _ := w.sources.LoadOrStore(file, sync.OnceValue(func() *summary {
		syntax, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.SkipObjectResolution)
		if err != nil {
			return &summary{early: effects{spawns: true}, SideEffects: SideEffects{Spawns: true, NamesBuildTool: true, LeavesFolder: true}}
		}
		return summarizeSyntax(syntax)
	}))
	return compute.(func() *summary)()
}

var majorVersion = regexp.MustCompile(`/v\d+$`)

func summarizeSyntax(file *ast.File) *summary {
	r := reader{summary: &summary{functions: map[string][]*effects{}}, imports: map[string]string{}}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		name := strings.TrimPrefix(path.Base(majorVersion.ReplaceAllString(imported, "")), "go-")
		if spec.Name != nil {
			name = spec.Name.Name
		}
		r.imports[name] = imported
	}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			if name := d.Name.Name; d.Recv == nil && (name == "init" || name == "TestMain") {
				r.read(d, &r.early)
			} else {
				r.read(d, r.declare(name))
			}
		case *ast.GenDecl:
			r.readValues(d)
		}
	}
	return r.summary
}

type reader struct {
	*summary
	imports map[string]string
}

func (r reader) declare(name string) *effects {
	e := &effects{}
	r.functions[name] = append(r.functions[name], e)
	return e
}

// readValues counts a value's calls as early, and the rest of it, such as a
// function literal, only for the code that uses the value.
func (r reader) readValues(d *ast.GenDecl) {
	for _, spec := range d.Specs {
		values, isValue := spec.(*ast.ValueSpec)
		if !isValue {
			continue
		}
		for i, value := range values.Values {
			r.read(value, r.declare(values.Names[min(i, len(values.Names)-1)].Name))
			ast.Inspect(value, func(node ast.Node) bool {
				if call, isCall := node.(*ast.CallExpr); isCall {
					r.read(call, &r.early)
					return false
				}
				_, isFunction := node.(*ast.FuncLit)
				return !isFunction
			})
		}
	}
}

var (
	fileFunctions = []string{
		"Open", "OpenFile", "OpenRoot", "ReadFile", "ReadDir", "Readlink", "Stat", "Lstat", "DirFS", "Chdir",
		"Glob", "Walk", "WalkDir", "ParseFiles", "ParseGlob", "ParseFile", "ParseDir", "LoadX509KeyPair", "OpenReader",
	}
	spawnFunctions       = []string{"Command", "CommandContext", "Cmd", "StartProcess"}
	environmentFunctions = []string{"Getenv", "LookupEnv", "Environ", "ExpandEnv", "LookPath"}
	pathLike             = regexp.MustCompile(`^[\w./\\-]*[./][\w.-]*[a-zA-Z.][\w/]*$`)
)

func (r reader) read(code ast.Node, into *effects) {
	ast.Inspect(code, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.BasicLit:
			r.readLiteral(stringOf(n), into)
		case *ast.Ident:
			into.call(function{name: n.Name})
		case *ast.CallExpr:
			if f := r.imported(n.Fun); f.pkg == "os" && (f.name == "Getenv" || f.name == "LookupEnv") && len(n.Args) == 1 {
				if name := stringOf(n.Args[0]); name != "" {
					into.variables = append(into.variables, name)
					return false
				}
			}
		case *ast.SelectorExpr:
			f := r.imported(n)
			into.files = into.files || slices.Contains(fileFunctions, n.Sel.Name) && (f.pkg != "" || strings.HasPrefix(n.Sel.Name, "Parse"))
			into.anyVariable = into.anyVariable || slices.Contains(environmentFunctions, f.name)
			if (f.pkg == "os/exec" || f.pkg == "os") && slices.Contains(spawnFunctions, f.name) {
				into.spawns, r.Spawns = true, true
			}
			r.ListsVariables = r.ListsVariables || f.name == "Environ"
			r.LeavesFolder = r.LeavesFolder || f == function{"runtime", "Caller"} || f == function{"os", "Getwd"}
			if f.pkg != "" {
				into.call(f)
				return false
			}
		}
		return true
	})
}

func (r reader) readLiteral(text string, into *effects) {
	r.NamesBuildTool = r.NamesBuildTool || slices.Contains(buildTools, path.Base(text)) || strings.HasSuffix(text, ".sh")
	if len(text) < 200 && pathLike.MatchString(text) {
		r.LeavesFolder = r.LeavesFolder || text == ".." || strings.Contains(text, "../")
		into.literals, r.Paths = append(into.literals, text), append(r.Paths, text)
	}
}

func (e *effects) call(f function) {
	if !slices.Contains(e.calls, f) {
		e.calls = append(e.calls, f)
	}
}

// imported returns the function of another package that an expression names, if it does.
func (r reader) imported(expression ast.Expr) function {
	if selector, ok := expression.(*ast.SelectorExpr); ok {
		if qualifier, ok := selector.X.(*ast.Ident); ok && r.imports[qualifier.Name] != "" {
			return function{r.imports[qualifier.Name], selector.Sel.Name}
		}
	}
	return function{}
}

func stringOf(expression ast.Expr) string {
	literal, ok := expression.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return ""
	}
	text, _ := strconv.Unquote(literal.Value)
	return text
}
