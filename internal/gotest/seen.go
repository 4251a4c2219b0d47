package gotest

import (
	"maps"
	"os"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
)

// declaredInputs returns what cache.inputs gives for the package, or nil if no pattern matches it.
func (p *Package) declaredInputs() (globs []string) {
	o := p.target.options
	for _, pattern := range slices.Sorted(maps.Keys(o.DeclaredInputs)) {
		if p.target.declaredPatterns[pattern].Match(p.Dir, p.ImportPath) {
			globs = append(append([]string{}, globs...), o.DeclaredInputs[pattern]...)
		}
	}
	return globs
}

func parseDeclaredPatterns(o *Options) map[string]modules.Pattern {
	patterns := map[string]modules.Pattern{}
	for text := range o.DeclaredInputs {
		patterns[text] = modules.ParsePattern(o.Root, text)
	}
	return patterns
}

// forInputs returns the package as the model of inputs sees it.
func (p *Package) forInputs() inputs.Package {
	return inputs.Package{
		Dir:      p.Dir,
		Effects:  p.effects(),
		Modules:  p.target.editableModules(),
		Declared: p.declaredInputs(),
	}
}

// seenFiles is what a package's test logs have shown in this checkout, for --changed and --watch.
type seenFiles struct {
	Inputs []inputs.Input
	// Code is the reach digest of the last run whose log was complete and covered every test.
	Code digest.Digest
}

func seenTable(c *cache.Run) *cache.Table[passcache.ID, seenFiles] {
	return cache.OpenTable[passcache.ID, seenFiles](c, "seen")
}

func (p *Package) reachDigest() digest.Digest { return p.target.model.Digests(p.node).Reach }

func (p *Package) seen() inputs.Seen {
	seen, found := seenTable(p.target.options.Cache).Get(p.id())
	return inputs.Seen{Inputs: seen.Inputs, Complete: found && seen.Code == p.reachDigest()}
}

// rememberSeen replaces the files on record after a pass of the whole package, and otherwise adds to them.
func (p *packageRun) rememberSeen(files []inputs.Input, passed bool) {
	table := seenTable(p.pkg.target.options.Cache)
	flags := p.pkg.target.options.Flags
	ranAll := len(p.selection.Tests) == len(p.pkg.node.Tests.Names) && len(p.selection.Cases) == 0
	if passed && ranAll && !flags.FiltersSubtests() && !flags.On("short") && len(flags.Custom) == 0 {
		table.Put(p.pkg.id(), seenFiles{Inputs: files, Code: p.pkg.reachDigest()})
		return
	}
	seen, _ := table.Get(p.pkg.id())
	all := map[inputs.Input]bool{}
	for _, input := range slices.Concat(seen.Inputs, files) {
		all[input] = true
	}
	table.Put(p.pkg.id(), seenFiles{Inputs: slices.Collect(maps.Keys(all)), Code: seen.Code})
}

// KnownInputs returns the files and directories that a project's tests were seen to open, and those that
// cache.inputs names. A glob is represented by the directory that it starts from.
func KnownInputs(c *cache.Run, root string, declared map[string][]string) (paths []string) {
	for _, seen := range seenTable(c).Values() {
		for _, input := range seen.Inputs {
			// The entries of a directory that is only examined do not count.
			path := repo.Abs(root, input.Name)
			if info, err := os.Stat(path); input.IsOpened() || err != nil || !info.IsDir() {
				paths = append(paths, path)
			}
		}
	}
	for _, patterns := range declared {
		for _, pattern := range patterns {
			paths = append(paths, repo.Abs(root, inputs.Declared(pattern).Name))
		}
	}
	return paths
}
