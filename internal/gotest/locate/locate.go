// Package locate finds the file and line of a Go test, and of its failure.
package locate

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// Place is a line of a file, named as reports name it. The zero value is unknown.
type Place struct {
	File string
	Line int
}

// Assign gives a row this place.
func (p Place) Assign(row *result.Test) {
	row.File = p.File
	row.Line = p.Line
}

// Relative returns a path as reports give it: from the root, if it is inside.
func Relative(root, path string) string {
	if repo.Contains(root, path) {
		return repo.Rel(root, path)
	}
	return filepath.ToSlash(path)
}

// Locator finds places in one repository. It reads each file once, and is safe for concurrent use.
type Locator struct {
	Root string
	// DirOf returns the directory of one of the repository's packages, or "".
	DirOf func(importPath string) string

	lines, functions sync.Map
}

// Function returns where one of some files declares a function.
func (l *Locator) Function(paths []string, name string) Place {
	for _, path := range paths {
		functions, known := l.functions.Load(path)
		if !known {
			functions, _ = l.functions.LoadOrStore(path, functionsIn(path))
		}
		if line := functions.(map[string]int)[name]; line > 0 {
			return Place{Relative(l.Root, path), line}
		}
	}
	return Place{}
}

// Failure returns the reason and the place of a failed row of the package in dir.
func (l *Locator) Failure(dir string, row *result.Test) (reason string, place Place) {
	if row.Reason != "" {
		reason = row.Reason
		place = l.crash(row)
	} else {
		reason, place = l.likeliestMessage(dir, protocol.Messages(row.Output))
	}
	if place.File == "" && row.Final {
		place = l.InStack(row.Output)
	}
	return reason, place
}

var logCall = regexp.MustCompile(`\.Logf?\(`)

// likeliestMessage returns the message most likely to have failed the test: the first
// in the package that no t.Log printed, or else the last.
func (l *Locator) likeliestMessage(dir string, messages []protocol.Message) (text string, place Place) {
	for _, message := range messages {
		inPackage := filepath.Join(dir, filepath.Base(message.File))
		// An assertion library, or one that recovers a panic, logs from its own source.
		if traced := l.InStack(message.Trace); traced.File != "" {
			sameFile := filepath.Base(traced.File) == filepath.Base(message.File)
			if message.Panic || sameFile || message.Line > len(l.linesOf(inPackage)) {
				return message.Text, traced
			}
		}
		if place.File == "" {
			text = message.Text
		}
		file := message.File
		if !filepath.IsAbs(file) {
			file = inPackage
		}
		lines := l.linesOf(file)
		if message.Line < 1 || message.Line > len(lines) {
			continue
		}
		text = message.Text
		place = Place{Relative(l.Root, file), message.Line}
		if !logCall.MatchString(lines[message.Line-1]) {
			break
		}
	}
	return text, place
}

// linesOf returns nothing for a file that cannot be read, which is usually another package's.
func (l *Locator) linesOf(path string) []string {
	lines, known := l.lines.Load(path)
	if !known {
		data, _ := os.ReadFile(path)
		lines, _ = l.lines.LoadOrStore(path, slices.Collect(strings.Lines(string(data))))
	}
	return lines.([]string)
}

// crash prefers the stack of the test itself, among the many of a time-out.
func (l *Locator) crash(row *result.Test) Place {
	timedOut := strings.Contains(row.Reason, "timed out")
	for _, stack := range strings.Split(row.Output, "\ngoroutine ")[1:] {
		isOwn := strings.Contains(stack, "."+row.Top()+"(") || strings.Contains(stack, "."+row.Top()+".func")
		if timedOut && !isOwn {
			continue
		}
		if place := l.InStack(stack); place.File != "" {
			return place
		}
	}
	return Place{}
}

var (
	stackLine     = regexp.MustCompile(`(?m)^\s+(\S.*\.go):(\d+)(?: |$)`)
	moduleVersion = regexp.MustCompile(`@v[^/]*`)
	compilerLine  = regexp.MustCompile(`(?m)^(?:vet: |go: )?(\S[^:\n]*(?::\\[^:\n]*)?):(\d+):`)
)

// InStack returns the innermost call that is in the repository's own source.
func (l *Locator) InStack(stack string) Place {
	for _, match := range stackLine.FindAllStringSubmatch(stack, -1) {
		line, _ := strconv.Atoi(match[2])
		if place := l.FromRuntime(match[1], line); place.File != "" {
			return place
		}
	}
	return Place{}
}

// FromRuntime converts a place as the Go runtime names it. One outside the repository's own source is unknown.
func (l *Locator) FromRuntime(name string, line int) Place {
	file := filepath.FromSlash(name)
	// Under -trimpath a file is named by its import path, with a version if its module is replaced.
	if !filepath.IsAbs(file) {
		dir := l.DirOf(moduleVersion.ReplaceAllString(path.Dir(name), ""))
		file = filepath.Join(dir, path.Base(name))
	}
	isDependency := strings.Contains(filepath.ToSlash(file), "/vendor/") || strings.Contains(file, "@v")
	if !repo.Contains(l.Root, file) || isDependency {
		return Place{}
	}
	return Place{Relative(l.Root, file), line}
}

// InBuildOutput returns the first place in the repository that the go command, run in dir, complains of.
func InBuildOutput(root, dir, output string) Place {
	for _, match := range compilerLine.FindAllStringSubmatch(output, -1) {
		file := repo.Abs(dir, match[1])
		if _, err := os.Stat(file); err == nil && repo.Contains(root, file) {
			line, _ := strconv.Atoi(match[2])
			return Place{Relative(root, file), line}
		}
	}
	return Place{}
}
