package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/quarantine"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers/e2e/playwright"
	"github.com/plextest/plextest/internal/tiers/script/bats"
)

// The rule cannot see Playwright's specs, or subtests whose names are computed, and accepts those.
var quarantineRule = Rule{
	Name:        "quarantine",
	Doc:         "Every quarantine entry names a test that exists.",
	OnByDefault: true,
	checker:     quarantineEntries{},
}

type quarantineEntries struct{}

// declaredTest is a test that the source shows.
type declaredTest struct {
	name string
	// open says that it may have subtests which the source does not show. With no name, so may the suite.
	open bool
}

func (t declaredTest) matches(name string) bool {
	// Go numbers the subtests that share a name.
	numbered := strings.HasPrefix(name, t.name+"#")
	return name == t.name || (t.open && (t.name == "" || numbered || result.Within(name, t.name)))
}

func (quarantineEntries) run(p *pass) {
	for i, entry := range quarantine.New(p.config.Quarantine, p.ImportPath, time.Now()) {
		tests := slices.Concat(testsInFiles(p, entry), commandsAndE2ETests(p, entry))
		if slices.ContainsFunc(tests, func(t declaredTest) bool { return t.matches(entry.Test) }) {
			continue
		}
		var names []string
		for _, test := range tests {
			names = append(names, test.name)
		}
		problem := fmt.Sprintf("%s has no test called %q", entry.Package, entry.Test)
		cure := "correct the entry, or remove it"
		if meant, near := spelling.Nearest(entry.Test, names); near {
			cure = fmt.Sprintf("write %q if that is what it means, or remove the entry", meant)
		} else if len(tests) == 0 {
			problem = fmt.Sprintf("%s is no package or suite with tests", entry.Package)
			cure = "give the name that reports show, or remove the entry"
		}
		p.reportConfig(fmt.Sprint("quarantine.", i), problem, cure)
	}
}

func testsInFiles(p *pass, entry quarantine.Entry) (tests []declaredTest) {
	for _, file := range p.files {
		switch name := file.Name(); {
		case strings.HasSuffix(name, "_test.go") && entry.InSuite(p.ImportPath(file.Dir())):
			tests = append(tests, goTestsIn(file)...)
		case strings.HasSuffix(name, config.ScriptSuffix) && entry.InSuite(file.Dir()):
			tests = append(tests, declaredTest{name: name})
		case strings.HasSuffix(name, bats.Suffix) && entry.InSuite(file.Path):
			text, err := file.Text()
			if err != nil || strings.Contains(text, "bats_test_function") {
				tests = append(tests, declaredTest{open: true})
			}
			for _, test := range bats.Declared(text) {
				tests = append(tests, declaredTest{name: test.Name})
			}
		}
	}
	return tests
}

func commandsAndE2ETests(p *pass, entry quarantine.Entry) (tests []declaredTest) {
	c := p.config
	commandsOf := map[string][]config.ScriptCommand{"script.commands": c.Script.Commands, "e2e.commands": c.E2E.Commands}
	for _, command := range commandsOf[entry.Package] {
		tests = append(tests, declaredTest{name: command.Name, open: true})
	}
	suites, err := p.suites()
	debuglog.Dropped(err, "find the Chainsaw suites")
	for _, suite := range suites {
		for _, test := range suite.Tests {
			if entry.InSuite(suite.Dir) {
				tests = append(tests, declaredTest{name: test.Name})
			}
		}
	}
	// Only Playwright itself can list its specs.
	dirs, err := playwright.Dirs(c)
	debuglog.Dropped(err, "find the Playwright suites")
	if slices.ContainsFunc(dirs, entry.InSuite) {
		tests = append(tests, declaredTest{open: true})
	}
	return tests
}

func goTestsIn(file *source.File) (tests []declaredTest) {
	parsed, err := file.Go()
	if err != nil {
		return []declaredTest{{open: true}}
	}
	for _, declaration := range parsed.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok || function.Recv != nil || function.Body == nil {
			continue
		}
		name := function.Name.Name
		hasPrefix := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
		if !slices.ContainsFunc([]string{"Test", "Example", "Fuzz", "Benchmark"}, hasPrefix) {
			continue
		}
		subtests, known := literalSubtests(function)
		tests = append(tests, declaredTest{name: name, open: !known || !hasPrefix("Test")})
		for _, subtest := range subtests {
			tests = append(tests, declaredTest{name: name + "/" + subtest, open: true})
		}
	}
	return tests
}

// literalSubtests returns the names that a test gives to t.Run. known is false if
// one of them is computed, or if t is handed to other code.
func literalSubtests(test *ast.FuncDecl) (names []string, known bool) {
	parameters := test.Type.Params.List
	if len(parameters) != 1 || len(parameters[0].Names) != 1 {
		return nil, false
	}
	isT := func(node ast.Node) bool {
		ident, ok := node.(*ast.Ident)
		return ok && ident.Name == parameters[0].Names[0].Name
	}
	known = true
	ast.Inspect(test.Body, func(node ast.Node) bool {
		if call, ok := node.(*ast.CallExpr); ok && len(call.Args) == 2 {
			method, isMethod := call.Fun.(*ast.SelectorExpr)
			name, isLiteral := plainLiteral(call.Args[0])
			if isMethod && isT(method.X) && method.Sel.Name == "Run" && isLiteral {
				names = append(names, strings.ReplaceAll(name, " ", "_"))
				return false
			}
		}
		if method, ok := node.(*ast.SelectorExpr); ok && isT(method.X) && method.Sel.Name != "Run" {
			return false
		}
		known = known && !isT(node)
		return true
	})
	return names, known
}

// plainLiteral returns a string literal in which package testing would rewrite nothing but spaces.
func plainLiteral(expr ast.Expr) (text string, ok bool) {
	literal, ok := expr.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return "", false
	}
	text, err := strconv.Unquote(literal.Value)
	return text, err == nil && text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) })
}
