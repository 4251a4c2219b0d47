package check

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo/source"
)

// The files that a script sources count too.
var scriptBuildsRule = Rule{
	Name:        "script-builds",
	Doc:         "Script tests run neither go build nor go test.",
	OnByDefault: true,
	checker:     scriptBuilds{},
}

type scriptBuilds struct{}

// scriptTests returns the script tests. It aborts the check if script.dir is mistyped, which would otherwise pass.
func (p *pass) scriptTests() []*source.File {
	_, p.err = p.config.ScriptDir()
	dir := p.relative(p.config.Script.Dir)
	return source.Where(p.files, func(file *source.File) bool {
		return file.Under(dir) && strings.HasSuffix(file.Path, config.ScriptSuffix)
	})
}

func (scriptBuilds) run(p *pass) {
	source.Each(p.ctx, source.Where(p.scriptTests(), p.covers), func(test *source.File) {
		s := scriptSearch{
			pass:      p,
			functions: map[string][]libraryFunction{},
			called:    map[string]bool{},
			runners:   map[string]bool{},
			read:      map[*source.File]bool{},
		}
		s.readFile(test, false)
	})
}

// scriptSearch follows one test into the files that it sources.
type scriptSearch struct {
	*pass
	// functions are those of sourced files, which count only once they are called.
	functions map[string][]libraryFunction
	called    map[string]bool
	// runners are the functions that run their arguments, as in "expect_exit 0 COMMAND".
	runners map[string]bool
	read    map[*source.File]bool
}

type libraryFunction struct {
	file *source.File
	body syntax.Node
}

func (s *scriptSearch) readFile(file *source.File, sourced bool) {
	if s.read[file] || !s.covers(file) {
		return
	}
	s.read[file] = true
	if parsed, err := file.Shell(); s.readable(file, err) {
		s.search(file, parsed, sourced, 0)
	}
}

// search checks each command below root. If root was parsed from a string, as for eval,
// line is where that string is in the file. Otherwise it is 0.
func (s *scriptSearch) search(file *source.File, root syntax.Node, sourced bool, line int) {
	syntax.Walk(root, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.FuncDecl:
			if node.Name == nil {
				break
			}
			s.runners[node.Name.Value] = runsArguments(node.Body)
			if sourced && !s.called[node.Name.Value] {
				s.functions[node.Name.Value] = append(s.functions[node.Name.Value], libraryFunction{file, node.Body})
				return false
			}
		case *syntax.CallExpr:
			s.command(file, cmp.Or(line, int(node.Pos().Line())), commandOf(node))
		}
		return true
	})
}

func (s *scriptSearch) command(file *source.File, line int, words []string) {
	if len(words) == 0 {
		return
	}
	name := path.Base(words[0])
	args := words[1:]
	s.call(name)
	if i := slices.IndexFunc(args, isGoCommand); i >= 0 && s.runners[name] {
		s.command(file, line, args[i:])
	}
	if isGoCommand(name) {
		name = "go"
	}
	switch name {
	case "go":
		if len(args) > 2 && args[0] == "-C" {
			args = args[2:]
		} else if len(args) > 1 && strings.HasPrefix(args[0], "-C=") {
			args = args[1:]
		}
		if len(args) > 0 && goVerbCures[args[0]] != "" {
			s.report(file, line, fmt.Sprintf("a script test runs go %s", args[0]), goVerbCures[args[0]])
		}
	case "source", ".":
		if len(args) > 0 {
			s.readSourced(file, args[0])
		}
	case "eval":
		s.searchText(file, line, strings.Join(args, " "))
	case "trap":
		s.searchText(file, line, strings.Join(args[:min(1, len(args))], ""))
	case "sh", "bash":
		if i := slices.IndexFunc(args, isCommandFlag); i >= 0 && i+1 < len(args) {
			s.searchText(file, line, args[i+1])
		}
	}
}

var goVerbCures = map[string]string{
	"build": "build once with script.build, and use the binary that script.binary names",
	"test":  "leave Go tests to the unit and integration tiers",
}

func isGoCommand(word string) bool {
	return slices.Contains([]string{"go", "go.exe", "$GO", "$GO_BIN", "$GOCMD"}, path.Base(word))
}

func runsArguments(body syntax.Node) (runs bool) {
	syntax.Walk(body, func(node syntax.Node) bool {
		if call, ok := node.(*syntax.CallExpr); ok {
			words := commandOf(call)
			if len(words) > 0 && words[0] == "$@" {
				runs = true
			}
		}
		return !runs
	})
	return runs
}

func isCommandFlag(word string) bool {
	return strings.HasPrefix(word, "-") && !strings.HasPrefix(word, "--") && strings.Contains(word, "c")
}

func (s *scriptSearch) call(name string) {
	if s.called[name] {
		return
	}
	s.called[name] = true
	for _, function := range s.functions[name] {
		s.search(function.file, function.body, true, 0)
	}
}

func (s *scriptSearch) searchText(file *source.File, line int, text string) {
	if parsed, err := source.ParseShell(text); err == nil {
		s.search(file, parsed, false, line)
	}
}

// readSourced assumes that the path up to its last variable is the script's directory, the root or script.dir.
func (s *scriptSearch) readSourced(from *source.File, name string) {
	if i := strings.LastIndex(name, "$"); i >= 0 {
		_, name, _ = strings.Cut(name[i:], "/")
	}
	for _, dir := range []string{from.Dir(), ".", s.relative(s.config.Script.Dir)} {
		if file := s.byPath[path.Join(dir, name)]; file != nil {
			s.readFile(file, true)
			return
		}
	}
}
