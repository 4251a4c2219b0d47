package graph

import (
	"context"
	"io"
	"maps"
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
	// Released says that the toolchain's version stands for the standard library.
	Released bool
}

// Saved is a graph with all that the go command read to make it.
type Saved struct {
	Packages []*Package
	// Outlines holds a digest of each folder that has or could have a package.
	Outlines map[string]digest.Digest
	// ModuleFiles holds a digest of each file that chooses versions.
	ModuleFiles map[string]digest.Digest
}

// Load returns the graph, and asks the go command only for what has changed since
// earlier, which may be nil. It also returns what to pass next time, if that differs.
func (l *Loader) Load(ctx context.Context, earlier *Saved) (g *Graph, save *Saved, err error) {
	folders, err := l.candidateFolders(ctx)
	if err != nil {
		return nil, nil, err
	}
	var packages map[string]*Package
	if earlier != nil && l.sameModules(earlier) {
		g = New(byPath(earlier.Packages))
		stale, patchable := staleFolders(g, earlier.Outlines, l.outlines(folders, g))
		if patchable && len(stale) == 0 {
			return g, nil, nil
		}
		if patchable {
			packages = l.patch(ctx, g, stale)
		}
	}
	if packages == nil {
		if packages, err = l.list(ctx, l.Patterns); err != nil {
			return nil, nil, err
		}
	}
	g = New(packages)
	return g, l.saved(g, folders), nil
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
		unversioned := p.Standard && !l.Released || !p.Standard && (source == nil || source.Version == "")
		p.Editable = p.Dir != "" && (inside || unversioned || p.Vendored())
	}
	return packages, err
}

// mostPatched keeps the folders on one command line. Listing more saves little.
const mostPatched = 50

// staleFolders returns the folders to list again, unless packages may have come or gone.
func staleFolders(g *Graph, before, now map[string]digest.Digest) (stale []string, patchable bool) {
	for dir, outline := range now {
		switch earlier, known := before[dir]; {
		case earlier == outline:
		case known && slices.ContainsFunc(g.Packages, func(p *Package) bool { return p.Dir == dir && !p.Vendored() }):
			stale = append(stale, dir)
		default:
			return nil, false
		}
	}
	return stale, len(before) == len(now) && len(stale) <= mostPatched
}

// patch lists some folders again. It gives up at any error, which only a listing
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
			p.DepOnly, packages[path] = true, p
		case slices.Contains(stale, p.Dir):
			p.DepOnly, packages[path] = earlier.DepOnly, p
		}
	}
	return packages
}

// saved returns nil for a graph that must not be used again: an error may pass,
// and what changed while the go command ran may have been seen in either state.
func (l *Loader) saved(g *Graph, folders []string) *Saved {
	if len(l.Foreign) > 0 || slices.ContainsFunc(g.Packages, func(p *Package) bool { return p.Error != nil || p.TestError != "" }) {
		return nil
	}
	save := &Saved{Packages: g.Packages, Outlines: l.outlines(folders, g), ModuleFiles: map[string]digest.Digest{}}
	for _, file := range ModuleFiles(l.Target) {
		if save.ModuleFiles[file] = l.Files.File(file).Digest; !l.Files.Untouched(file) && !l.Files.NeverThere(file) {
			return nil
		}
	}
	if slices.ContainsFunc(slices.Collect(maps.Keys(save.Outlines)), func(dir string) bool { return !SourcesUntouched(l.Files, dir) }) ||
		slices.ContainsFunc(g.Packages, func(p *Package) bool { return p.Editable && !EmbedsUntouched(l.Files, p) }) {
		return nil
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
