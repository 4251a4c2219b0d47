package check

import (
	"fmt"
	"go/ast"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

var scriptHelpersRule = Rule{
	Name:        "script-helpers",
	Doc:         "A Go helper of the script tests is one file, and imports no internal package.",
	OnByDefault: true,
	checker:     scriptHelpers{},
}

type scriptHelpers struct{}

func (r *repository) helpersDir() string {
	return path.Join(r.relative(r.config.Script.Dir), "helpers")
}

func (scriptHelpers) run(p *pass) {
	// With no script tests, a directory of that name is something else.
	if len(p.scriptTests()) == 0 {
		return
	}
	dir := p.helpersDir()
	isHelper := func(file *source.File) bool { return file.Under(dir) && file.IsGo() && !file.IsGoTest() }
	p.each(isHelper, func(file *source.File) {
		whole, err := file.Go()
		if !p.readable(file, err) {
			return
		}
		isProgram := whole.Name.Name == "main" && slices.ContainsFunc(whole.Decls, isMain)
		if slices.ContainsFunc(whole.Decls, isCode) && !isProgram {
			problem := "this file is no program by itself, so a helper spans several files"
			p.report(file, whole.Line(whole.Package), problem, "move its code into each helper that uses it")
		}
		for _, spec := range whole.Imports {
			if imported := source.ImportPath(spec); slices.Contains(strings.Split(imported, "/"), "internal") {
				p.report(file, whole.Line(spec.Pos()), fmt.Sprintf("a helper imports the internal package %s", imported),
					"judge the binary from outside, or make this an integration test")
			}
		}
	})
}

func isMain(decl ast.Decl) bool {
	function, ok := decl.(*ast.FuncDecl)
	return ok && function.Recv == nil && function.Name.Name == "main"
}
