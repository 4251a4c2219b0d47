package source

import (
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"
)

// dockerImports start containers too, but the integration-tag rule does not ask for a tag on them.
var dockerImports = slices.Concat(ContainerImports, Imports{
	"github.com/ory/dockertest/...", "gopkg.in/ory-am/dockertest.v3", "github.com/dhui/dktest/...",
	"github.com/golang-migrate/migrate/v4/dktesting", "github.com/orlangure/gnomock/...", "github.com/docker/compose/...",
})

var testFrameworks = Imports{
	"testing", "github.com/onsi/ginkgo/...", "github.com/onsi/gomega/...", "github.com/stretchr/testify/...",
}

// ServesTests reports whether a file is a Go test, or a helper by its imports or its directory.
func (f *File) ServesTests() bool {
	return f.IsGoTest() || (f.IsGo() && (InTestDir(f.Dir()) || testFrameworks.UsedBy(f)))
}

// InTestDir reports whether a directory's path says that it is for tests.
func InTestDir(dir string) bool {
	return slices.ContainsFunc(strings.Split(dir, "/"), func(part string) bool {
		return slices.Contains([]string{"test", "tests", "testing", "testutil", "testutils", "testenv", "testhelpers"}, part)
	})
}

// UsesDocker reports whether a Go file starts containers through a library, or
// serves tests and runs the docker command. A product that runs it may be tested with a fake.
func UsesDocker(file *File) bool {
	if dockerImports.UsedBy(file) {
		return true
	}
	if !(Imports{"os/exec"}).UsedBy(file) || !file.ServesTests() {
		return false
	}
	if text, _ := file.Text(); !strings.Contains(text, `"docker`) {
		return false
	}
	parsed, _ := file.Go()
	for node := range ast.Preorder(parsed.File) {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			continue
		}
		if callee, ok := call.Fun.(*ast.SelectorExpr); ok && strings.HasPrefix(callee.Sel.Name, "Command") &&
			slices.ContainsFunc(call.Args[:min(2, len(call.Args))], namesDocker) {
			return true
		}
	}
	return false
}

func namesDocker(expr ast.Expr) bool {
	literal, ok := expr.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return false
	}
	program, _ := strconv.Unquote(literal.Value)
	return program == "docker" || program == "docker-compose"
}

// Use is how the tests of one package come to use something.
type Use struct {
	// Dir is the package's directory, and File the one, there or imported, that does the using.
	Dir  string
	File *File
}

// Uses returns the packages whose tests use something, in their own directory or through
// the repository's packages that they import. built chooses the files that count.
func (l *Layout) Uses(files []*File, built, uses func(*File) bool) []Use {
	var dirs []string
	tests := map[string][]*File{}
	code := map[string][]*File{}
	for _, file := range files {
		switch dir := file.Dir(); {
		case !file.IsGo() || !built(file):
		case !file.IsGoTest():
			code[dir] = append(code[dir], file)
		default:
			tests[dir] = append(tests[dir], file)
			if len(tests[dir]) == 1 {
				dirs = append(dirs, dir)
			}
		}
	}
	dirOfImport := map[string]string{}
	for dir := range code {
		dirOfImport[l.ImportPath(dir)] = dir
	}
	userIn := map[string]*File{}
	var firstUser func([]*File) *File
	firstUser = func(files []*File) *File {
		if i := slices.IndexFunc(files, uses); i >= 0 {
			return files[i]
		}
		for _, file := range files {
			header, _ := file.Header()
			for _, spec := range header.Imports {
				dir := dirOfImport[ImportPath(spec)]
				if _, known := userIn[dir]; !known {
					userIn[dir] = nil // Ends an import cycle.
					userIn[dir] = firstUser(code[dir])
				}
				if userIn[dir] != nil {
					return userIn[dir]
				}
			}
		}
		return nil
	}
	var found []Use
	for _, dir := range dirs {
		if user := firstUser(slices.Concat(tests[dir], code[dir])); user != nil {
			found = append(found, Use{dir, user})
		}
	}
	return found
}

// BuiltWith returns a test of whether a Go file is built, on some platform, with these tags.
func BuiltWith(tags []string) func(*File) bool {
	return func(file *File) bool {
		header, _ := file.Header()
		return header.Build.Allows(tags, nil)
	}
}
