package check

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/repo/source"
)

// A package that is generated, or holds only documentation, needs no tests.
var packageTestsRule = Rule{
	Name:    "package-tests",
	Doc:     "Every package has tests.",
	checker: packageTests{},
}

type packageTests struct{}

func (packageTests) run(p *pass) {
	var mutex sync.Mutex
	untested := map[string][]*source.File{}
	p.eachHeader(func(file *source.File, header *source.GoFile) {
		if ast.IsGenerated(header.File) || file.Under(p.helpersDir()) || p.ImportPath(file.Dir()) == "" ||
			slices.ContainsFunc(p.byDir[file.Dir()], isLiveTest) {
			return
		}
		if whole, err := file.Go(); p.readable(file, err) && slices.ContainsFunc(whole.Decls, isCode) {
			mutex.Lock()
			defer mutex.Unlock()
			untested[file.Dir()] = append(untested[file.Dir()], file)
		}
	})
	for dir, files := range untested {
		// A directive in any file counts, so that adding a file does not undo it.
		if slices.ContainsFunc(source.Where(p.byDir[dir], (*source.File).IsGo), p.ignoresPackage) {
			continue
		}
		first := slices.MinFunc(files, func(a, b *source.File) int { return cmp.Compare(a.Path, b.Path) })
		header, _ := first.Header()
		problem := fmt.Sprintf("package %s has no tests", header.Name.Name)
		p.report(first, header.Line(header.Package), problem, "add a _test.go file beside this one")
	}
}

func isLiveTest(file *source.File) bool {
	if !file.IsGoTest() {
		return false
	}
	header, _ := file.Header()
	return !header.Build.Ignored()
}

func isCode(decl ast.Decl) bool {
	general, ok := decl.(*ast.GenDecl)
	return !ok || (general.Tok != token.IMPORT && len(general.Specs) > 0)
}

func (p *pass) ignoresPackage(file *source.File) bool {
	header, _ := file.Header()
	ignored, _ := p.ignored(file, p.rule, header.Line(header.Package))
	return ignored
}
