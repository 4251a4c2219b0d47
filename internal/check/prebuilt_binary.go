package check

import (
	"go/ast"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/repo/source"
)

// The rule follows what a test passes to exec.Command and similar functions. It reports the name of one of
// your own programs, a path in bin, build, dist or out, and a path from a variable such as SHOP_BINARY. Tools
// such as git are fine, and so is a program in a temporary directory.
var prebuiltBinaryRule = Rule{
	Name:    "prebuilt-binary",
	Doc:     "No unit or integration test runs a binary that was built beforehand.",
	checker: prebuiltBinary{},
}

type prebuiltBinary struct {
	Programs []string `yaml:"programs"`
}

func (prebuiltBinary) keyDocs() map[string]string {
	return map[string]string{
		"programs": "More of your programs' names, besides script.binary and the main packages.",
	}
}

// programArgument says which argument of each call is the program.
var programArgument = map[string]int{
	"os/exec.Command":        0,
	"os/exec.CommandContext": 1,
	"os/exec.LookPath":       0,
	"os.StartProcess":        0,
	"syscall.Exec":           0,
	"syscall.ForkExec":       0,
}

var (
	binaryVariable = regexp.MustCompile(`^[A-Z0-9_]*(BINARY|BIN|EXE)(_PATH)?$`)
	buildDir       = regexp.MustCompile(`^(\.\.?/)*(bin|build|dist|out)(/|$)`)
)

func (r prebuiltBinary) run(p *pass) {
	programs := slices.Clone(r.Programs)
	if p.config.Script.Binary != "" {
		programs = append(programs, path.Base(p.relative(p.config.Script.Binary)))
	}
	for _, program := range p.Programs(p.files) {
		programs = append(programs, program.Name)
	}
	servesTests := func(file *source.File) bool { return file.ServesTests() && !p.InE2EDir(file.Dir()) }
	p.each(servesTests, func(file *source.File) {
		whole, err := file.Go()
		if whole.Build.Ignored() || !p.readable(file, err) {
			return
		}
		if whole.Name.Name == "main" && !file.IsGoTest() {
			return
		}
		imports := importsOf(whole)
		shared := sync.OnceValue(func() definitions { return p.packageDefinitions(file.Dir()) })
		for _, decl := range whole.Decls {
			for _, call := range callsIn(decl) {
				i, starts := programArgument[imports.qualify(call.Fun)]
				if !starts || i >= len(call.Args) {
					continue
				}
				from := origins{local: definitionsIn(decl), shared: shared(), seen: map[ast.Node]bool{}}
				from.trace(call.Args[i])
				if binary := from.prebuilt(programs); binary != "" {
					problem := "runs the pre-built binary " + binary + ", which may be stale or missing"
					cure := "call the code through its Go API, or make this a script test"
					p.report(file, whole.Line(call.Pos()), problem, cure)
				}
			}
		}
	})
}

// definitions maps a name to the expressions that are assigned to it.
type definitions map[string][]ast.Node

func definitionsIn(root ast.Node) definitions {
	found := definitions{}
	for node := range ast.Preorder(root) {
		switch node := node.(type) {
		case *ast.ValueSpec:
			for i, name := range node.Names {
				if len(node.Values) > 0 {
					found[name.Name] = append(found[name.Name], node.Values[min(i, len(node.Values)-1)])
				}
			}
		case *ast.AssignStmt:
			for i, target := range node.Lhs {
				found[lastName(target)] = append(found[lastName(target)], node.Rhs[min(i, len(node.Rhs)-1)])
			}
		}
	}
	return found
}

// packageDefinitions returns a directory's functions, and its variables wherever they are set, as in TestMain.
func (r *repository) packageDefinitions(dir string) definitions {
	all := definitions{}
	found := definitions{}
	var declared []string
	for _, file := range source.Where(r.byDir[dir], (*source.File).IsGo) {
		whole, _ := file.Go()
		declared = append(declared, whole.Declares()...)
		for _, decl := range whole.Decls {
			shadowed := localNames(decl)
			for name, values := range definitionsIn(decl) {
				if !slices.Contains(shadowed, name) {
					all[name] = append(all[name], values...)
				}
			}
			if function, ok := decl.(*ast.FuncDecl); ok && function.Body != nil {
				all[function.Name.Name] = append(all[function.Name.Name], function.Body)
			}
		}
	}
	for _, name := range declared {
		found[name] = all[name]
	}
	return found
}

func localNames(decl ast.Decl) (names []string) {
	for node := range ast.Preorder(decl) {
		if assignment, ok := node.(*ast.AssignStmt); ok && assignment.Tok == token.DEFINE {
			for _, target := range assignment.Lhs {
				names = append(names, lastName(target))
			}
		}
	}
	return names
}

// origins collects the string literals that a program's path is built from.
type origins struct {
	local, shared definitions
	seen          map[ast.Node]bool
	texts         []string
	// madeByTest is set for a path in a temporary directory, and for the test's own binary.
	madeByTest bool
}

func (o *origins) trace(root ast.Node) {
	if o.seen[root] {
		return
	}
	o.seen[root] = true
	for node := range ast.Preorder(root) {
		switch node := node.(type) {
		case *ast.BasicLit:
			if text, err := strconv.Unquote(node.Value); err == nil && node.Kind == token.STRING {
				o.texts = append(o.texts, text)
			}
		case *ast.SelectorExpr:
			if slices.Contains([]string{"TempDir", "MkdirTemp", "CreateTemp", "Executable", "Build"}, node.Sel.Name) {
				o.madeByTest = true
			}
		case *ast.Ident:
			values := o.local[node.Name]
			if values == nil {
				values = o.shared[node.Name]
			}
			for _, value := range values {
				o.trace(value)
			}
		}
	}
}

func (o *origins) prebuilt(programs []string) string {
	if o.madeByTest {
		return ""
	}
	for _, text := range o.texts {
		if slices.Contains(programs, strings.TrimSuffix(path.Base(text), ".exe")) {
			return text
		}
	}
	for _, text := range o.texts {
		// A directory's name alone may be part of any path, such as GOROOT's bin.
		if buildDir.MatchString(text) && strings.Contains(text, "/") && path.Ext(text) != ".sh" {
			return text
		}
		if isBinaryVariable(text, programs) {
			return "$" + text
		}
	}
	return ""
}

// isBinaryVariable reports whether text looks like an environment variable with the path of one of the programs.
func isBinaryVariable(text string, programs []string) bool {
	if !binaryVariable.MatchString(text) {
		return false
	}
	if strings.HasPrefix(text, "PLEXTEST_") || strings.HasPrefix(text, "BIN") {
		return true
	}
	return slices.ContainsFunc(programs, func(name string) bool {
		return strings.Contains(text, strings.ToUpper(strings.ReplaceAll(name, "-", "_")))
	})
}
