package graph

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// Loader loads the graph of one workspace or module.
type Loader struct {
	*modules.Target
	Files *snapshot.Snapshot
	// Outline returns the digest of what the go command reads of a Go file to list it.
	Outline func(path string) digest.Digest
	// List runs the go command with ListArgs and some patterns.
	List func(ctx context.Context, patterns []string) (io.Reader, error)
	// Released says that the toolchain's version identifies the standard library's source.
	Released bool
}

// Saved is a graph with all that the go command read to make it.
type Saved struct {
	Packages []*Package
	// Outlines holds a digest of each directory that has or could have a package.
	Outlines map[string]digest.Digest
	// ModuleFiles holds a digest of each file that chooses versions.
	ModuleFiles map[string]digest.Digest
}

// Load returns the graph, and asks the go command only for what has changed since
// earlier, which may be nil. It also returns what to pass next time, if that differs.
func (l *Loader) Load(ctx context.Context, earlier *Saved) (g *Graph, save *Saved, err error) {
	dirs, err := l.candidateDirs(ctx)
	if err != nil {
		return nil, nil, err
	}
	var packages map[string]*Package
	if earlier != nil && l.sameModules(earlier) {
		g = New(byPath(earlier.Packages))
		stale, patchable := staleDirs(g, earlier.Outlines, l.outlines(dirs, g))
		if patchable && len(stale) == 0 {
			return g, nil, nil
		}
		if patchable {
			packages = l.patch(ctx, g, stale)
		}
	}
	if packages == nil {
		packages, err = l.list(ctx, l.Patterns)
		if err != nil {
			return nil, nil, err
		}
	}
	g = New(packages)
	return g, l.saved(g, dirs), nil
}

func byPath(packages []*Package) map[string]*Package {
	all := make(map[string]*Package, len(packages))
	for _, p := range packages {
		all[p.ImportPath] = p
	}
	return all
}

func (l *Loader) list(ctx context.Context, patterns []string) (map[string]*Package, error) {
	listing, err := l.List(ctx, patterns)
	if err != nil {
		return nil, err
	}
	packages, err := decode(listing)
	for _, p := range packages {
		source := p.Module
		if source != nil && source.Replace != nil {
			source = source.Replace
		}
		// A module cache, with its toolchains, can lie inside the checkout.
		inside := repo.Contains(l.Files.Root, p.Dir) && !strings.Contains(p.Dir[len(l.Files.Root):], "@v")
		unversioned := source == nil || source.Version == ""
		if p.Standard {
			unversioned = !l.Released
		}
		p.Editable = p.Dir != "" && (inside || unversioned || p.Vendored())
	}
	return packages, err
}

// maxPatched keeps the directories on one command line. Patching more would save little.
const maxPatched = 50

// staleDirs returns the directories to list again. patchable is false if packages may have been added or removed.
func staleDirs(g *Graph, before, now map[string]digest.Digest) (stale []string, patchable bool) {
	for dir, outline := range now {
		switch earlier, known := before[dir]; {
		case earlier == outline:
		case known && slices.ContainsFunc(g.Packages, func(p *Package) bool { return p.Dir == dir && !p.Vendored() }):
			stale = append(stale, dir)
		default:
			return nil, false
		}
	}
	return stale, len(before) == len(now) && len(stale) <= maxPatched
}

// patch lists some directories again. It gives up at any error, which only a listing
// of the real patterns reports as go test would.
func (l *Loader) patch(ctx context.Context, g *Graph, stale []string) map[string]*Package {
	fresh, err := l.list(ctx, stale)
	if err != nil {
		return nil
	}
	packages := byPath(g.Packages)
	for path, p := range fresh {
		switch earlier := packages[path]; {
		case p.Error != nil:
			return nil
		case earlier == nil:
			p.DepOnly = true
			packages[path] = p
		case slices.Contains(stale, p.Dir):
			p.DepOnly = earlier.DepOnly
			packages[path] = p
		}
	}
	return packages
}

// saved returns nil for a graph that must not be reused: an error may be temporary,
// and what changed while the go command ran may have been seen in either state.
func (l *Loader) saved(g *Graph, dirs []string) *Saved {
	failed := func(p *Package) bool { return p.Error != nil || p.TestError != "" }
	if len(l.Foreign) > 0 || slices.ContainsFunc(g.Packages, failed) {
		return nil
	}
	save := &Saved{Packages: g.Packages, Outlines: l.outlines(dirs, g), ModuleFiles: map[string]digest.Digest{}}
	for _, file := range ModuleFiles(l.Target) {
		save.ModuleFiles[file] = l.Files.File(file).Digest
		if !l.Files.Untouched(file) && !l.Files.NeverExisted(file) {
			return nil
		}
	}
	for dir := range save.Outlines {
		if !SourcesUntouched(l.Files, dir) {
			return nil
		}
	}
	for _, p := range g.Packages {
		if p.Editable && !EmbedsUntouched(l.Files, p) {
			return nil
		}
	}
	return save
}

func (l *Loader) sameModules(earlier *Saved) bool {
	for file, content := range earlier.ModuleFiles {
		if l.Files.File(file).Digest != content {
			return false
		}
	}
	// Without its modules, go test would have to download them, and might fail to.
	return !slices.ContainsFunc(earlier.Packages, func(p *Package) bool {
		return !p.Editable && p.Module != nil && !l.Files.File(p.Module.Dir).Exists()
	})
}
