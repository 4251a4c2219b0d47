// Package inputs is the model of what a package's tests depend on besides their code. The result
// cache, --changed and --watch all use it. It has three sources: what the reach model says that
// the code may read, Go's test log, and the user's cache.inputs. Where none of them knows, it
// assumes every file of the repository and the whole environment.
package inputs

import (
	"context"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/repo"
)

// Kind says how much of the world an input's name covers.
type Kind string

const (
	variable    Kind = "variable"
	environment Kind = "environment"
	// program is what a name finds on PATH.
	program Kind = "program"
	// opened is a file's content or a directory's entries, and examined the same without the entries.
	opened   Kind = "open"
	examined Kind = "stat"
	// named is a path or a glob from the source or the config, with all below it.
	named Kind = "named"
	// tree is a directory and all below it, but for outputs such as logs and reports.
	tree Kind = "tree"

	// The rest are assumed where nothing better is known, and leave out outputs too.
	everything Kind = "everything"
	data       Kind = "data"   // all below a directory but Go source
	nearby     Kind = "nearby" // the files but Go source in a directory, and in those above it
	links      Kind = "links"  // the symbolic links below a directory
)

func (k Kind) isAssumed() bool { return k == everything || k == data || k == nearby || k == links }

func (k Kind) isOnePath() bool { return k == opened || k == examined }

func (k Kind) coversManyFiles() bool { return k == named || k == tree || k.isAssumed() }

// Input is one thing that a pass depends on. Values are only ever stored as digests.
type Input struct {
	Kind Kind `json:"kind"`
	// Name is relative to the root for a path that moves with the checkout.
	Name string `json:"name,omitempty"`
	// Glob, if set, narrows a named directory.
	Glob string `json:"glob,omitempty"`
	// Timed says that the modification times of files count too.
	Timed  bool   `json:"timed,omitempty"`
	Digest string `json:"digest"`
}

func (i Input) String() string {
	switch {
	case i.Kind == variable:
		return "the variable " + i.Name
	case i.Kind == environment:
		return "the environment"
	case i.Kind == program && i.Name == anyProgram:
		return "the set of programs on PATH"
	case i.Kind == program:
		return "the program " + i.Name
	case i.Name == "." && i.Glob == "":
		return "the root directory"
	}
	return path.Join(i.Name, i.Glob)
}

// IsOpened reports whether the tests were seen to open a file, or to list a directory.
func (i Input) IsOpened() bool { return i.Kind == opened }

// IsAssumed reports whether cache.inputs would replace the input.
func (i Input) IsAssumed() bool { return i.Kind.isAssumed() }

// Hint is what --why adds for an input that IsAssumed. dir is the package's, relative to the root.
func Hint(dir string) string {
	if dir != "." {
		dir = "./" + dir
	}
	return "; to narrow that, list the files that they need in cache: {inputs: {" + dir + ": []}}"
}

// Declared returns the input for one of the paths or globs in cache.inputs.
func Declared(pattern string) Input {
	pattern = path.Clean(pattern)
	if !strings.ContainsAny(pattern, "*?[{") {
		return Input{Kind: named, Name: pattern}
	}
	dir, glob := doublestar.SplitPattern(pattern)
	return Input{Kind: named, Name: dir, Glob: glob}
}

func (c *Checker) absolute(name string) string { return repo.Abs(c.Files.Root, name) }

// Covers reports whether a file, which may have been deleted, is part of an input.
func (c *Checker) Covers(input Input, file string) bool {
	dir := c.absolute(input.Name)
	switch input.Kind {
	case variable, environment, program:
		return false
	case examined:
		// A directory can have come or gone with the files below it.
		return file == dir || (repo.Contains(dir, file) && !repo.Contains(dir, c.Files.Root))
	case opened:
		return repo.Contains(dir, file)
	case named:
		return repo.Contains(dir, file) && matches(input.Glob, repo.Rel(dir, file))
	case nearby:
		return repo.Contains(filepath.Dir(file), dir) && !isGo(file) && !c.Files.IsOutput(file)
	case data:
		return repo.Contains(dir, file) && !isGo(file) && !c.Files.IsOutput(file)
	}
	return repo.Contains(dir, file) && !c.Files.IsOutput(file)
}

func isGo(file string) bool { return filepath.Ext(file) == ".go" }

// matches reports whether a glob matches a name, or a directory above it.
func matches(glob, name string) bool {
	return glob == "" || doublestar.MatchUnvalidated(glob, name) || doublestar.MatchUnvalidated(glob+"/**", name)
}

// Paths returns the files that are part of an input now, and the empty directories.
func (c *Checker) Paths(ctx context.Context, input Input) []string {
	dir := c.absolute(input.Name)
	switch input.Kind {
	case variable, environment, program:
		return nil
	case opened, examined:
		return []string{dir}
	case links:
		return c.Files.Tree(ctx, dir).Links
	case nearby:
		return c.nearbyFiles(dir)
	}
	below := c.Files.Tree(ctx, dir)
	paths := slices.Concat(below.Files, below.EmptyDirs, []string{dir})
	switch {
	case input.Kind == data:
		return slices.DeleteFunc(paths, isGo)
	case input.Kind != named:
		return paths
	}
	return slices.DeleteFunc(append(paths, below.Outputs...), func(file string) bool {
		return !matches(input.Glob, repo.Rel(dir, file))
	})
}

func (c *Checker) nearbyFiles(dir string) (files []string) {
	for _, dir := range c.upToTop(dir) {
		for _, name := range c.Files.Names(dir) {
			file := filepath.Join(dir, name)
			if !isGo(name) && !c.Files.File(file).Mode.IsDir() && !c.Files.IsOutput(file) {
				files = append(files, file)
			}
		}
	}
	return files
}

// upToTop returns a directory and those above it in the repository.
func (c *Checker) upToTop(dir string) (dirs []string) {
	for ; repo.Contains(c.Files.Top(), dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		dirs = append(dirs, dir)
	}
	return dirs
}
