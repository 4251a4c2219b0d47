package gotest

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// Affected says why some changes can affect each package that they can. It asks
// the model that the result cache asks, of the source as it was and as it is.
func (e *Engine) Affected(ctx context.Context, packages []*Package, changes *repo.Set) (map[string]string, error) {
	why := map[string]string{}
	byTarget := map[*target][]*Package{}
	for _, p := range packages {
		if !p.Loaded() {
			why[p.Suite] = "its module cannot be loaded"
		} else {
			byTarget[p.target] = append(byTarget[p.target], p)
		}
	}
	for t, packages := range byTarget {
		base, err := newBaseTree(ctx, t, changes)
		if err != nil {
			return nil, err
		}
		before := reach.New(t.graph, base)
		// An import that has not changed is taken to compile, as it did at the base.
		imports := map[string][]reach.Compilation{}
		for _, p := range packages {
			if why[p.Suite] = e.reachedBy(ctx, p, base, before); why[p.Suite] == "" {
				imports[p.Suite] = e.unproved(t, changedImports(p.node, t.model, before))
			}
		}
		e.compile(ctx, t, slices.Concat(slices.Collect(maps.Values(imports))...))
		for suite, changed := range imports {
			if broken := e.unproved(t, changed); len(broken) > 0 {
				why[suite] = "it imports " + broken[0].ImportPath + ", which does not compile"
			}
		}
	}
	return why, ctx.Err()
}

func changedImports(p *graph.Package, now, before *reach.Model) (changed []reach.Compilation) {
	earlier := before.Compilations(p)
	for i, c := range now.Compilations(p) {
		if c.Digest != earlier[i].Digest {
			changed = append(changed, c)
		}
	}
	return changed
}

func (e *Engine) reachedBy(ctx context.Context, p *Package, base *baseTree, before *reach.Model) string {
	t := p.target
	now, earlier := t.model.Digests(p.node), before.Digests(p.node)
	if now.Binary.IsZero() {
		return "the go command cannot load all that it imports"
	}
	if now.Reach != earlier.Reach || (e.ByPackage || e.Flags.On("coverpkg")) && now.Binary != earlier.Binary {
		return cmp.Or(differences(e.codeParts(p, before), e.codeParts(p, t.model)), "something that it imports") + " changed"
	}
	if at := slices.IndexFunc(base.changed, func(file string) bool { return e.choosesVersions(p, file) }); at >= 0 {
		return e.relative(base.changed[at]) + " changed, which chooses how it is built"
	}
	if why := cmp.Or(t.settings.untracked, untrackedIn(t.graph, p.node)); why != "" && len(base.changed) > 0 {
		return why + ", so any change may count"
	}
	if !p.HasTestFiles() {
		return ""
	}
	return e.readBy(ctx, p, base)
}

// choosesVersions reports whether a file has a say in which source goes into a package's tests.
func (e *Engine) choosesVersions(p *Package, file string) bool {
	t, dir := p.target, filepath.Dir(file)
	switch name := filepath.Base(file); {
	case file == e.Flags.Get("modfile"), file == e.Flags.Get("pgo"), slices.Contains(t.moduleFiles, file):
		return true
	case name == "go.work":
		return repo.Contains(dir, p.Dir)
	case name != "go.mod":
		return false
	}
	// A go.mod that is new or gone lies between a package and its module's root.
	members, _ := t.graph.InTestOf(p.node)
	for place := range members.Members() {
		if q := t.graph.Packages[place]; q.Editable && q.Module != nil && repo.Contains(dir, q.Dir) && repo.Contains(q.Module.Dir, dir) {
			return true
		}
	}
	return false
}

// readBy says which change a package's tests may read when they run.
func (e *Engine) readBy(ctx context.Context, p *Package, base *baseTree) string {
	effects := p.target.model.Effects(p.node, p.target.source.startUps())
	if len(base.changed) > 0 {
		switch first := e.relative(base.changed[0]); {
		case effects.All.Programs:
			return first + " changed, and its tests may start a program, which can read any file"
		case effects.All.Files == reach.AllFiles:
			return first + " changed, and its tests may read a file whose name they compute"
		}
	}
	for _, name := range append(slices.Clip(effects.All.Paths), "testdata") {
		if file := base.changeUnder(ctx, repo.Abs(p.Dir, name)); file != "" {
			return e.relative(file) + " changed, which its tests may read"
		}
	}
	for _, name := range effects.Literals {
		if path := filepath.Join(p.Dir, name); slices.Contains(base.changed, path) {
			return e.relative(path) + " changed, and its source names that file"
		}
	}
	for _, file := range base.changed {
		nearby := effects.All.Files == reach.NearbyFiles && repo.Contains(filepath.Dir(file), p.Dir)
		if filepath.Ext(file) != ".go" && (nearby || effects.All.Files == reach.DataFiles) {
			return e.relative(file) + " changed, which a library that it uses may read"
		}
	}
	return ""
}
