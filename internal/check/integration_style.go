package check

import (
	"go/ast"
	"iter"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

func init() {
	register(Rule{Name: "integration-style", checker: integrationStyle{SkipThrough: []string{"RequireDocker"}},
		Doc: "Integration tests use no t.Parallel, time.Sleep, fmt.Print* or t.Skip."})
}

type integrationStyle struct {
	Allow       []string `yaml:"allow" oneof:"parallel sleep print skip" doc:"Which of parallel, sleep, print and skip are fine after all."`
	SkipThrough []string `yaml:"skip_through" doc:"The functions that may skip a test."`
}

func (r integrationStyle) run(p *pass) {
	helpers := newSkippingHelpers(p.repository, r.SkipThrough)
	skipCure := "fail with t.Fatal"
	if len(r.SkipThrough) > 0 {
		skipCure += ", or skip through " + strings.Join(r.SkipThrough, " or ")
	}
	p.each(p.InIntegrationTier, func(file *source.File) {
		whole, err := file.Go()
		if whole.Build.Ignored() || !p.readable(file, err) {
			return
		}
		imports := importsOf(whole)
		for _, decl := range whole.Decls {
			within := ""
			if declared, ok := decl.(*ast.FuncDecl); ok {
				within = declared.Name.Name
			}
			vars, maySkip := imports.testingVars(whole, decl), slices.Contains(r.SkipThrough, within)
			for call := range callsIn(decl) {
				forbid := func(kind, problem, cure string) {
					if !slices.Contains(r.Allow, kind) {
						p.report(file, whole.Line(call.Pos()), problem, cure)
					}
				}
				method, qualified := vars.method(call), imports.qualify(call.Fun)
				switch callee := helpers.callee(file, imports, call); {
				case !maySkip && isSkip(method):
					forbid("skip", "t."+method+" lets a broken environment pass unseen", skipCure)
				case !maySkip && helpers.skips(callee, map[function]bool{}):
					forbid("skip", callee.name+" can skip the test, which lets a broken environment pass unseen",
						"make it fail instead, or add it to this rule's skip_through")
				case method == "Parallel":
					forbid("parallel", "t.Parallel makes integration tests compete for the engine", "remove it")
				case !file.IsGoTest():
					// A fixture may poll, and a program may print.
				case qualified == "time.Sleep":
					forbid("sleep", "time.Sleep guesses how long something takes", "wait for the condition, with a time-out")
				case strings.HasPrefix(qualified, "fmt.Print") && !strings.HasPrefix(within, "Example"):
					forbid("print", qualified+" writes outside the test's log", "use t.Log or t.Logf")
				}
			}
		}
	})
}

func isSkip(method string) bool { return method == "Skip" || method == "Skipf" || method == "SkipNow" }

func callsIn(root ast.Node) iter.Seq[*ast.CallExpr] {
	return func(yield func(*ast.CallExpr) bool) {
		for node := range ast.Preorder(root) {
			if call, ok := node.(*ast.CallExpr); ok && !yield(call) {
				return
			}
		}
	}
}
