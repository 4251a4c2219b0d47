package check

import (
	"go/ast"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/source"
)

// integrationStyle keeps integration tests serial, deterministic and loud when they cannot run.
func integrationStyle(p *pass) {
	settings := p.config.Check.Rules.IntegrationStyle
	skipCure := "fail with t.Fatal"
	if len(settings.SkipThrough) > 0 {
		skipCure += ", or skip through " + strings.Join(settings.SkipThrough, " or ")
	}
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if !p.Tagged(header.Build) && !p.InIntegrationFolder(file.Dir()) {
			return
		}
		whole, err := file.Go()
		if !p.readable(file, err) {
			return
		}
		imports := importsOf(whole)
		for _, decl := range whole.Decls {
			function := ""
			if declared, ok := decl.(*ast.FuncDecl); ok {
				function = declared.Name.Name
			}
			handles := imports.testHandles(whole, decl)
			for node := range ast.Preorder(decl) {
				call, ok := node.(*ast.CallExpr)
				if !ok {
					continue
				}
				forbid := func(habit, problem, cure string) {
					if !slices.Contains(settings.Allow, habit) {
						p.report(file, whole.Line(call.Pos()), problem, cure)
					}
				}
				method, qualified := handles.method(call), imports.qualify(call.Fun)
				switch {
				case method == "Skip" || method == "Skipf" || method == "SkipNow":
					if !slices.Contains(settings.SkipThrough, function) {
						forbid("skip", "t."+method+" lets a broken environment pass unseen", skipCure)
					}
				case method == "Parallel":
					forbid("parallel", "t.Parallel makes integration tests compete for the engine", "remove it")
				case !file.IsGoTest():
					// A fixture may poll, and a program may print.
				case qualified == "time.Sleep":
					forbid("sleep", "time.Sleep guesses how long something takes", "wait for the condition, with a time-out")
				case strings.HasPrefix(qualified, "fmt.Print") && !strings.HasPrefix(function, "Example"):
					forbid("print", qualified+" writes outside the test's log", "use t.Log or t.Logf")
				}
			}
		}
	})
}

// testHandles are the names of the parameters and fields that hold a *testing.T or its kin.
type testHandles map[string]bool

func (i importNames) testHandles(file *source.GoFile, within ast.Decl) testHandles {
	// A struct declared in another file most likely calls its field one of these.
	handles := testHandles{".t": true, ".T": true, ".tb": true}
	collect := func(decl ast.Decl, prefix string) {
		for node := range ast.Preorder(decl) {
			if field, ok := node.(*ast.Field); ok && strings.HasPrefix(i.qualify(field.Type), "testing.") {
				for _, name := range field.Names {
					handles[prefix+name.Name] = true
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
	return handles
}

// method returns the name of the method, if call is one on a handle.
func (h testHandles) method(call *ast.CallExpr) string {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return ""
	}
	receiver := selector.X
	// A testify suite gives its handle as s.T().
	if getter, ok := receiver.(*ast.CallExpr); ok {
		receiver = getter.Fun
	}
	switch receiver := receiver.(type) {
	case *ast.Ident:
		ok = h[receiver.Name] || receiver.Name == "GinkgoT"
	case *ast.SelectorExpr:
		ok = h["."+receiver.Sel.Name]
	default:
		ok = false
	}
	if !ok {
		return ""
	}
	return selector.Sel.Name
}
