package check

import (
	"go/ast"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/repo/source"
)

// A helper that skips counts as a skip, and fixtures may sleep and print. To cover tests that start containers
// in the unit tier, add their directories to paths. An entry with no integration tests has all its test files
// checked. Any other entry adds only the packages whose tests start containers or envtest. Tests outside the
// integration tier may still call t.Parallel.
var integrationStyleRule = Rule{
	Name:    "integration-style",
	Doc:     "Integration tests use no t.Parallel, time.Sleep, fmt.Print* or t.Skip.",
	checker: integrationStyle{SkipThrough: []string{"RequireDocker"}},
}

type integrationStyle struct {
	Allow       []string `yaml:"allow" oneof:"parallel sleep print skip"`
	SkipThrough []string `yaml:"skip_through"`
}

func (integrationStyle) keyDocs() map[string]string {
	return map[string]string{
		"allow":        "Which of parallel, sleep, print and skip are fine after all.",
		"skip_through": "The functions that may skip a test.",
	}
}

func (r integrationStyle) run(p *pass) {
	selected := serviceTests(p)
	checked := func(file *source.File) bool { return p.InIntegrationTier(file) || selected[file] }
	helpers := newSkippingHelpers(p.repository, checked, r.SkipThrough)
	skipCure := "fail with t.Fatal"
	if len(r.SkipThrough) > 0 {
		skipCure += ", or skip through " + strings.Join(r.SkipThrough, " or ")
	}
	p.each(checked, func(file *source.File) {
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
			vars := imports.testingVars(whole, decl)
			maySkip := slices.Contains(r.SkipThrough, within)
			for _, call := range callsIn(decl) {
				forbid := func(kind, problem, cure string) {
					if !slices.Contains(r.Allow, kind) {
						p.report(file, whole.Line(call.Pos()), problem, cure)
					}
				}
				method := vars.method(call)
				qualified := imports.qualify(call.Fun)
				switch callee := helpers.callee(file, imports, call); {
				case !maySkip && isSkip(method):
					forbid("skip", "t."+method+" lets a broken environment pass unseen", skipCure)
				case !maySkip && slices.Contains(librarySkips, qualified):
					forbid("skip", lastName(call.Fun)+" lets a broken environment pass unseen", skipCure)
				case !maySkip && helpers.skips(callee, map[function]bool{}):
					forbid("skip", callee.name+" can skip the test, which lets a broken environment pass unseen",
						"make it fail instead, or add it to this rule's skip_through")
				case method == "Parallel" && !selected[file]:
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

// serviceTests returns the test files outside the integration tier that the rule's paths select.
// A path that also covers the tier selects only the files whose package starts a server.
func serviceTests(p *pass) map[*source.File]bool {
	selected := map[*source.File]bool{}
	startsServers := map[string]bool{}
	if len(p.scope.Paths) == 0 {
		return selected
	}
	usesServer := func(file *source.File) bool { return source.UsesDocker(file) || source.EnvtestImports.UsedBy(file) }
	for _, use := range p.Uses(p.files, source.BuiltWith(p.UnitTags), usesServer) {
		startsServers[use.Dir] = true
	}
	for i := range p.scope.Paths {
		matched := source.Where(p.files, func(file *source.File) bool { return p.scope.Paths[i : i+1].Match(file.Path) })
		coversTier := slices.ContainsFunc(matched, p.InIntegrationTier)
		for _, file := range matched {
			if file.IsGoTest() && !p.InIntegrationTier(file) && (!coversTier || startsServers[file.Dir()]) {
				selected[file] = true
			}
		}
	}
	return selected
}

var librarySkips = []string{
	"github.com/testcontainers/testcontainers-go.SkipIfProviderIsNotHealthy",
	"github.com/testcontainers/testcontainers-go.SkipIfDockerDesktop",
}

func isSkip(method string) bool { return method == "Skip" || method == "Skipf" || method == "SkipNow" }

func callsIn(root ast.Node) (calls []*ast.CallExpr) {
	for node := range ast.Preorder(root) {
		if call, ok := node.(*ast.CallExpr); ok {
			calls = append(calls, call)
		}
	}
	return calls
}

// function is a top-level function of one of the repository's packages.
type function struct{ dir, name string }

// skippingHelpers follows calls out of the files that the rule checks, to the
// shared helpers that skip a test on their behalf.
type skippingHelpers struct {
	dirOfImport map[string]string
	// bodies summarizes, by directory, the functions in the files that the rule does not check.
	bodies  map[string]func() map[string]helperBody
	allowed []string
}

type helperBody struct {
	skips bool
	calls []function
}

func newSkippingHelpers(r *repository, checked func(*source.File) bool, allowed []string) *skippingHelpers {
	h := &skippingHelpers{map[string]string{}, map[string]func() map[string]helperBody{}, allowed}
	for dir, files := range r.byDir {
		h.dirOfImport[r.ImportPath(dir)] = dir
		h.bodies[dir] = sync.OnceValue(func() map[string]helperBody {
			bodies := map[string]helperBody{}
			for _, file := range source.Where(files, (*source.File).IsGo) {
				if !checked(file) {
					h.readBodies(file, bodies)
				}
			}
			return bodies
		})
	}
	return h
}

func (h *skippingHelpers) readBodies(file *source.File, into map[string]helperBody) {
	whole, _ := file.Go()
	imports := importsOf(whole)
	for _, decl := range whole.Decls {
		declared, ok := decl.(*ast.FuncDecl)
		if !ok || declared.Recv != nil {
			continue
		}
		var body helperBody
		vars := imports.testingVars(whole, decl)
		for _, call := range callsIn(decl) {
			if isSkip(vars.method(call)) || slices.Contains(librarySkips, imports.qualify(call.Fun)) {
				body.skips = true
			}
			body.calls = append(body.calls, h.callee(file, imports, call))
		}
		into[declared.Name.Name] = body
	}
}

func (h *skippingHelpers) callee(from *source.File, imports importNames, call *ast.CallExpr) function {
	if name, ok := call.Fun.(*ast.Ident); ok {
		return function{from.Dir(), name.Name}
	}
	if qualified := imports.qualify(call.Fun); qualified != "" {
		name := lastName(call.Fun)
		return function{h.dirOfImport[strings.TrimSuffix(qualified, "."+name)], name}
	}
	return function{}
}

func (h *skippingHelpers) skips(f function, seen map[function]bool) bool {
	if f.dir == "" || seen[f] || slices.Contains(h.allowed, f.name) {
		return false
	}
	seen[f] = true
	body := h.bodies[f.dir]()[f.name]
	return body.skips || slices.ContainsFunc(body.calls, func(next function) bool { return h.skips(next, seen) })
}
