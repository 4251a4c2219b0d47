//go:build unix

package gotest

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/handover"
)

// fakeGo is a go command for the module "m", each of whose directories is a package
// with a file NAME.go and perhaps a NAME_test.go with one test, TestIt.
// A file that says BROKEN does not compile.
type fakeGo struct {
	root, scratch string
	// whileBuilding, if set, is called in the middle of go test.
	whileBuilding func()

	mu sync.Mutex
	// built and compiled are the names of the packages that go test and go list -export were asked for.
	built, compiled []string
}

// fakeBinary reads the file "word" and the variable WORD, and fails if either says "bad".
const fakeBinary = `#!/bin/sh
for arg; do
	case $arg in
	-test.testlogfile=*) printf '# test log\nopen word\ngetenv WORD\n' >"${arg#*=}" ;;
	-test.coverprofile=*) printf 'mode: set\nm/%s/x.go:1.1,2.2 1 1\n' "${PWD##*/}" >"${arg#*=}" ;;
	esac
done
[ -f word ] && read -r word <word
printf '\026=== RUN   TestIt\n'
case $word$WORD in *bad*)
	printf '    x_test.go:9: a bad word\n\026--- FAIL: TestIt (0.00s)\n\026FAIL\n'
	exit 1
esac
printf '\026--- PASS: TestIt (0.00s)\n\026PASS\n'
`

func (g *fakeGo) Run(_ context.Context, c gocmd.Command) error {
	out := json.NewEncoder(c.Stdout)
	var names []string
	for _, arg := range c.Args {
		if name, found := strings.CutPrefix(arg, "m/"); found {
			names = append(names, name)
		}
	}
	switch {
	case c.Args[0] == "env":
		return out.Encode(gocmd.Env{
			"GOVERSION": "go1.26.0", "GOOS": runtime.GOOS, "GOARCH": runtime.GOARCH, "GOCACHE": g.scratch,
		})
	case c.Args[0] == "test":
		return g.test(out, c.Args, names)
	case slices.Contains(c.Args, "-export"):
		g.note(&g.compiled, names)
		for _, name := range names {
			if g.brokenIn(name) == "" {
				_ = out.Encode(map[string]string{"ImportPath": "m/" + name, "Export": "file"})
			}
		}
		return nil
	}
	return g.list(out)
}

func (g *fakeGo) note(list *[]string, names []string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	*list = append(*list, names...)
}

func (g *fakeGo) source(name, suffix string) string {
	data, _ := os.ReadFile(filepath.Join(g.root, name, name+suffix))
	return string(data)
}

var importLine = regexp.MustCompile(`import "(.*?)"`)

func importsOf(source string) (paths []string) {
	for _, match := range importLine.FindAllStringSubmatch(source, -1) {
		paths = append(paths, match[1])
	}
	return paths
}

// brokenIn returns the first package that does not compile, among one and its imports.
func (g *fakeGo) brokenIn(name string) string {
	source := g.source(name, ".go")
	if strings.Contains(source, "BROKEN") {
		return name
	}
	for _, path := range importsOf(source) {
		if broken := g.brokenIn(strings.TrimPrefix(path, "m/")); broken != "" {
			return broken
		}
	}
	return ""
}

func (g *fakeGo) list(out *json.Encoder) error {
	main := filepath.Join(g.scratch, "main.go")
	index := "var tests = []testing.InternalTest{\n\t{\"TestIt\", _test.TestIt},\n}\n"
	if err := os.WriteFile(main, []byte(index), 0o666); err != nil {
		return err
	}
	for _, path := range []string{"os", "os/exec"} {
		_ = out.Encode(graph.Listed{ImportPath: path, Name: filepath.Base(path), Standard: true, DepOnly: true})
	}
	entries, err := os.ReadDir(g.root)
	for _, entry := range entries {
		name := entry.Name()
		if g.source(name, ".go") == "" {
			continue
		}
		listed := graph.Listed{
			ImportPath: "m/" + name,
			Name:       name,
			Dir:        filepath.Join(g.root, name),
			Module:     &graph.Module{Path: "m", Dir: g.root},
			GoFiles:    []string{name + ".go"},
			Imports:    importsOf(g.source(name, ".go")),
		}
		if tests := g.source(name, "_test.go"); tests != "" {
			listed.TestGoFiles = []string{name + "_test.go"}
			listed.TestImports = importsOf(tests)
			_ = out.Encode(graph.Listed{ImportPath: "m/" + name + ".test", Name: "main", GoFiles: []string{main}})
		}
		_ = out.Encode(listed)
	}
	return err
}

func (g *fakeGo) test(out *json.Encoder, args, names []string) error {
	g.note(&g.built, names)
	if g.whileBuilding != nil {
		g.whileBuilding()
	}
	var drop string
	for _, arg := range args {
		switch flag, value, _ := strings.Cut(arg, "="); flag {
		case "-exec":
			words, _ := goflags.SplitQuoted(value)
			drop = words[2]
		case "-coverprofile":
			if err := os.WriteFile(value, []byte("mode: set\nm/lib/lib.go:1.1,2.2 2 0\n"), 0o666); err != nil {
				return err
			}
		}
	}
	for _, name := range names {
		event := map[string]string{"Action": "pass", "Package": "m/" + name}
		if broken := g.brokenIn(name); broken != "" {
			output := fmt.Sprintf("%s/%[1]s.go:3:1: undefined: BROKEN\n", broken)
			_ = out.Encode(map[string]string{"Action": "build-output", "ImportPath": "m/" + broken, "Output": output})
			event["Action"] = "fail"
			event["FailedBuild"] = "m/" + broken
		} else if g.source(name, "_test.go") != "" {
			into := handover.Dir(drop, filepath.Join(g.root, name))
			if err := handover.Take(filepath.Join(g.scratch, "x.test"), into); err != nil {
				return err
			}
		}
		_ = out.Encode(event)
	}
	return nil
}
