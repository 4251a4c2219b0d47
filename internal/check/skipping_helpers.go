package check

import (
	"go/ast"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/repo/source"
)

// function is a top-level function of one of the repository's packages.
type function struct{ dir, name string }

// skippingHelpers follows calls out of the integration tier's files, to the
// shared helpers that skip a test on their behalf.
type skippingHelpers struct {
	dirOfImport map[string]string
	// bodies has, for each folder, what the functions outside the tier do.
	bodies  map[string]func() map[string]helperBody
	allowed []string
}

type helperBody struct {
	skips bool
	calls []function
}

func newSkippingHelpers(r *repository, allowed []string) *skippingHelpers {
	h := &skippingHelpers{map[string]string{}, map[string]func() map[string]helperBody{}, allowed}
	for dir, files := range r.byDir {
		h.dirOfImport[r.ImportPath(dir)] = dir
		h.bodies[dir] = sync.OnceValue(func() map[string]helperBody {
			bodies := map[string]helperBody{}
			for _, file := range source.Where(files, (*source.File).IsGo) {
				if !r.InIntegrationTier(file) {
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
		for call := range callsIn(decl) {
			body.skips = body.skips || isSkip(vars.method(call))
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
