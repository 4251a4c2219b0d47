package inputs

import (
	"context"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// FileIndex returns the project's table of file digests, which spares reading a file whose stamp is unchanged.
func FileIndex(c *cache.Run) *cache.Table[string, snapshot.File] {
	return cache.OpenTable[string, snapshot.File](c, "files")
}

// NewChecker returns a checker with a new snapshot of the repository at root.
func NewChecker(c *cache.Run, root string, isOutput func(string) bool, ignoredVariables []string) *Checker {
	return &Checker{Files: snapshot.New(root, FileIndex(c), isOutput), IgnoredVariables: ignoredVariables}
}

// Program returns a package that is no Go code, such as a script: it can read any file, or else the declared ones.
// Recording a Run of it with no processes gives its inputs, which include the whole environment.
func Program(dir string, declared []string) Package {
	anything := reach.SideEffects{Programs: true}
	return Package{Dir: dir, Declared: declared, Effects: reach.Effects{All: anything, Unlogged: anything}}
}

// inputsOf returns the inputs for some paths and globs, or for every file if they are nil.
func (c *Checker) inputsOf(patterns []string) []Input {
	o := c.newCollector(Package{Declared: patterns})
	o.addAssumed(everything, o.roots...)
	for _, pattern := range patterns {
		o.addDeclared(pattern)
	}
	return o.sorted()
}

// FileDigests returns the digest of each file that some paths and globs from the config cover, by
// its name from the root. Nil is every file of the repository.
func (c *Checker) FileDigests(ctx context.Context, patterns []string) map[string]digest.Digest {
	all := map[string]digest.Digest{}
	for _, input := range c.inputsOf(patterns) {
		maps.Copy(all, c.Parts(ctx, input, nil))
	}
	return all
}

// ProgramDigests returns the digest of what each of some names finds on PATH, by a name such as "the program psql".
func (c *Checker) ProgramDigests(names []string, env environ.Env) map[string]digest.Digest {
	all := map[string]digest.Digest{}
	for _, name := range names {
		if name != anyProgram {
			c.addPrograms(all, name, env)
		}
	}
	return all
}

// FirstCovered returns the first of some files, which may have been deleted, that FileDigests would cover.
func (c *Checker) FirstCovered(patterns, files []string) string {
	all := c.inputsOf(patterns)
	for _, file := range files {
		if slices.ContainsFunc(all, func(input Input) bool { return c.Covers(input, file) }) {
			return file
		}
	}
	return ""
}

// VariableDigests returns the digest of each variable that counts in an environment taken as a
// whole, by a name such as "the variable HOME".
func (c *Checker) VariableDigests(env environ.Env) map[string]digest.Digest {
	return c.Parts(context.Background(), Input{Kind: environment}, env)
}
