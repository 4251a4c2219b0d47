package check

import (
	"fmt"
	"go/ast"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// The helpers are the Go files in the directory helpers under script.dir.
var scriptHelpersRule = Rule{
	Name:        "script-helpers",
	Doc:         "A Go helper of the script tests is one file, imports no internal package and starts no process.",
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
		reportProcesses(p, file, whole)
	})
}

// processStarters are the functions that start a process, and the type that does.
var processStarters = []string{
	"os/exec.Command", "os/exec.CommandContext", "os/exec.Cmd", "os.StartProcess",
	"syscall.Exec", "syscall.ForkExec", "syscall.StartProcess", "golang.org/x/sys/unix.Exec",
	"golang.org/x/sys/execabs.Command", "golang.org/x/sys/execabs.CommandContext",
}

// reportProcesses looks at every mention, since a function can be called through a variable.
func reportProcesses(p *pass, file *source.File, whole *source.GoFile) {
	imports := importsOf(whole)
	for node := range ast.Preorder(whole.File) {
		var name string
		switch node := node.(type) {
		case *ast.SelectorExpr:
			name = imports.qualify(node)
		case *ast.CallExpr:
			name = imports.qualify(node.Fun)
		}
		if slices.Contains(processStarters, name) {
			p.report(file, whole.Line(node.Pos()), "a helper starts a process with "+path.Base(name),
				"start it from the script, and let the helper only judge what it produced")
		}
	}
}

func isMain(decl ast.Decl) bool {
	function, ok := decl.(*ast.FuncDecl)
	return ok && function.Recv == nil && function.Name.Name == "main"
}
