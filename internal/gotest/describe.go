package gotest

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"

	"github.com/plextest/plextest/internal/repo"
)

// Past this much output in memory, a failure keeps only its end; the log has it all.
const (
	outputAllowance = 8 << 20
	shortOutput     = 200
)

// describe gives a failed row its place, its reason and the command that reruns it.
func (e *Run) describe(p *packageRun, row *result.Test, log string) {
	top := e.topLevel(p, row.Top())
	row.Log, row.RerunText = log, top.rerun
	row.Final = row.Final || e.Flags.On("race") && protocol.Raced(row.Output)
	if row.Reason != "" {
		row.File, row.Line = e.crashPlace(row)
	}
	messages := protocol.Messages(row.Output)
	if row.Reason == "" {
		row.Reason, row.File, row.Line = e.failureMessage(p, messages)
	}
	if row.File == "" && row.Final {
		row.File, row.Line = e.stackPlace(row.Output)
	}
	if row.File == "" {
		row.File, row.Line = top.file, top.line
	}
	if len(row.Reason) > 2*shortOutput {
		row.Reason = strings.Clone(row.Reason[:2*shortOutput])
	}
	e.boundOutput(row)
}

func (e *Run) boundOutput(row *result.Test) {
	if e.outputKept.Add(int64(len(row.Output))) > outputAllowance && len(row.Output) > shortOutput {
		row.Output = "[... see " + filepath.Base(row.Log) + " ...]\n" + row.Output[len(row.Output)-shortOutput:]
	}
}

var logCall = regexp.MustCompile(`\.Logf?\(`)

// failureMessage returns the message most likely to have failed the test: the first
// in the package that no t.Log printed, or else the last.
func (e *Run) failureMessage(p *packageRun, messages []protocol.Message) (text, file string, line int) {
	for _, message := range messages {
		// An assertion or a recovered panic is logged from wherever the library stands.
		if traced, at := e.stackPlace(message.Trace); traced != "" && (message.Panic || filepath.Base(traced) == filepath.Base(message.File) || !e.inPackage(p, message)) {
			return message.Text, traced, at
		}
		if file == "" {
			text = message.Text
		}
		path := message.File
		if !filepath.IsAbs(path) {
			path = filepath.Join(p.Dir, filepath.Base(path))
		}
		if lines := e.linesOf(path); message.Line <= len(lines) {
			if text, file, line = message.Text, e.relative(path), message.Line; !logCall.MatchString(lines[message.Line-1]) {
				break
			}
		}
	}
	return text, file, line
}

func (e *Run) inPackage(p *packageRun, message protocol.Message) bool {
	return message.Line <= len(e.linesOf(filepath.Join(p.Dir, filepath.Base(message.File))))
}

func (e *Run) linesOf(path string) []string {
	lines, known := e.sourceLines.Load(path)
	if !known {
		data, _ := os.ReadFile(path)
		lines = slices.Collect(strings.Lines(string(data)))
		e.sourceLines.Store(path, lines)
	}
	return lines.([]string)
}

// declaration is what all the failures under one top-level test share.
type declaration struct {
	rerun, file string
	line        int
}

func (e *Run) topLevel(p *packageRun, test string) declaration {
	key := [2]string{p.Suite, test}
	if found, known := e.declarations.Load(key); known {
		return found.(declaration)
	}
	found := declaration{rerun: e.Rerun(p.Package, test)}
	for _, path := range p.node.Paths(p.node.TestGoFiles, p.node.XTestGoFiles) {
		if line := e.functionsIn(path)[test]; line > 0 {
			found.file, found.line = e.relative(path), line
			break
		}
	}
	e.declarations.Store(key, found)
	return found
}

// functionsIn gives the line of each function in a file. It is kept, since a search
// for every failure would be quadratic in a run where all tests fail.
func (e *Run) functionsIn(path string) map[string]int {
	if known, found := e.functionLines.Load(path); found {
		return known.(map[string]int)
	}
	lines := map[string]int{}
	for i, text := range slices.Backward(e.linesOf(path)) {
		if rest, found := strings.CutPrefix(text, "func "); found {
			name, _, _ := strings.Cut(rest, "(")
			lines[name] = i + 1
		}
	}
	e.functionLines.Store(path, lines)
	return lines
}

// crashPlace prefers the stack of the test itself, among the many of a time-out.
func (e *Run) crashPlace(row *result.Test) (file string, line int) {
	stacks := strings.Split(row.Output, "\ngoroutine ")[1:]
	for _, stack := range stacks {
		if strings.Contains(stack, "."+row.Top()+"(") || strings.Contains(stack, "."+row.Top()+".func") || !strings.Contains(row.Reason, "timed out") {
			if file, line = e.stackPlace(stack); file != "" {
				break
			}
		}
	}
	return file, line
}

var (
	stackLine     = regexp.MustCompile(`(?m)^\s+(\S.*\.go):(\d+)(?: |$)`)
	moduleVersion = regexp.MustCompile(`@v[^/]*`)
	compilerLine  = regexp.MustCompile(`(?m)^(?:vet: |go: )?(\S[^:\n]*(?::\\[^:\n]*)?):(\d+):`)
)

// stackPlace returns the innermost call that is the repository's own.
func (e *Run) stackPlace(stack string) (file string, line int) {
	for _, match := range stackLine.FindAllStringSubmatch(stack, -1) {
		line, _ = strconv.Atoi(match[2])
		if file, line = e.ownPlace(match[1], line); file != "" {
			return file, line
		}
	}
	return "", 0
}

// ownPlace returns a place that the runtime names as reports give it, or nothing if it
// is not in the repository. Under -trimpath, a file is named by its import path.
func (e *Run) ownPlace(name string, line int) (string, int) {
	file := filepath.FromSlash(name)
	if !filepath.IsAbs(file) {
		for _, p := range e.packages {
			if !p.Loaded() {
				continue
			}
			// A module that another replaces with a folder has a version in its name.
			if n := p.target.graph.Lookup(moduleVersion.ReplaceAllString(path.Dir(name), "")); n != nil && n.Editable {
				file = filepath.Join(n.Dir, path.Base(name))
				break
			}
		}
	}
	if !filepath.IsAbs(file) || !repo.Contains(e.Root, file) || isVendored(file) || strings.Contains(file, "@v") {
		return "", 0
	}
	return e.relative(file), line
}

// firstPlace returns the first place that the go command, run in dir, complains of.
func (e *Engine) firstPlace(output, dir string) (file string, line int) {
	for _, match := range compilerLine.FindAllStringSubmatch(output, -1) {
		path := match[1]
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		if _, err := os.Stat(path); err == nil && repo.Contains(e.Root, path) {
			line, _ = strconv.Atoi(match[2])
			return e.relative(path), line
		}
	}
	return "", 0
}

func isVendored(path string) bool { return strings.Contains(filepath.ToSlash(path), "/vendor/") }
