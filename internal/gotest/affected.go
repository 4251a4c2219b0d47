package gotest

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// Affected says, by suite, why some changes can affect each package that they can. It asks
// the model that the result cache asks, of the source as it was and as it is.
func (*Tester) Affected(ctx context.Context, packages []*Package, changes *repo.Changes) (map[string]string, error) {
	why := map[string]string{}
	byTarget := map[*target][]*Package{}
	for _, p := range packages {
		if p.Loaded() {
			byTarget[p.target] = append(byTarget[p.target], p)
		} else {
			why[p.Suite] = "its module cannot be loaded"
		}
	}
	for t, packages := range byTarget {
		base, err := newBaseTree(ctx, t, changes)
		if err != nil {
			return nil, err
		}
		c := comparison{target: t, base: base, before: reach.New(t.graph, base), checker: t.newChecker()}
		c.explainAll(ctx, packages, why)
	}
	return why, ctx.Err()
}

// comparison is a target's source as it is, beside what it was at a merge base.
type comparison struct {
	target  *target
	base    *baseTree
	before  *reach.Model
	checker *inputs.Checker
}

func (c comparison) explainAll(ctx context.Context, packages []*Package, why map[string]string) {
	t := c.target
	// An import that has not changed is taken to compile, as it did at the base.
	importsOf := map[string][]reach.Compilation{}
	var all []reach.Compilation
	for _, p := range packages {
		why[p.Suite] = c.explain(ctx, p)
		if why[p.Suite] == "" {
			importsOf[p.Suite] = t.unchecked(c.changedImports(p.node))
			all = append(all, importsOf[p.Suite]...)
		}
	}
	t.checkCompiles(ctx, all)
	for suite, imports := range importsOf {
		if broken := t.unchecked(imports); len(broken) > 0 {
			why[suite] = "it imports " + broken[0].ImportPath + ", which does not compile"
		}
	}
}

func (c comparison) changedImports(p *graph.Package) (changed []reach.Compilation) {
	earlier := c.before.Compilations(p)
	for i, now := range c.target.model.Compilations(p) {
		if now.Digest != earlier[i].Digest {
			changed = append(changed, now)
		}
	}
	return changed
}

func (c comparison) explain(ctx context.Context, p *Package) string {
	t := c.target
	now := t.digests(t.model, p.node)
	if now.Binary.IsZero() {
		return reasonIncomplete
	}
	if now.Reach != t.digests(c.before, p.node).Reach {
		changed := passcache.Differences(p.codeParts(c.before), p.codeParts(t.model))
		return cmp.Or(changed, "something that it imports") + " changed"
	}
	for _, file := range c.base.changed {
		if p.choosesVersions(file) {
			return t.options.relative(file) + " changed, which chooses how it is built"
		}
	}
	for _, file := range t.moduleFiles {
		if c.base.isIgnored(file) && filepath.Ext(file) != ".sum" && !t.source.files.File(file).Mode.IsDir() {
			return "git ignores " + t.options.relative(file) + ", which chooses how it is built"
		}
	}
	if why := t.uncacheable(p.node); why != "" && len(c.base.changed) > 0 {
		return why + ", so any change may count"
	}
	if !p.HasTestFiles() {
		return ""
	}
	return c.explainRead(ctx, p)
}

// choosesVersions reports whether a file has a say in which source goes into the package's tests.
func (p *Package) choosesVersions(file string) bool {
	t := p.target
	dir := filepath.Dir(file)
	switch name := filepath.Base(file); {
	case file == t.options.Flags.Get("modfile"), file == t.options.Flags.Get("pgo"), slices.Contains(t.moduleFiles, file):
		return true
	case name == "go.work":
		return repo.Contains(dir, p.Dir)
	case name != "go.mod":
		return false
	}
	// A go.mod that is new or gone lies between a package and its module's root.
	return slices.ContainsFunc(t.linked(p.node), func(q *graph.Package) bool {
		return q.Editable && q.Module != nil && repo.Contains(dir, q.Dir) && repo.Contains(q.Module.Dir, dir)
	})
}

// explainRead says which change a package's tests may read when they run.
func (c comparison) explainRead(ctx context.Context, p *Package) string {
	o := c.target.options
	pkg := p.forInputs()
	for _, input := range c.checker.Possible(pkg, p.seen()) {
		file := c.base.changeIn(ctx, c.checker, input)
		if file == "" {
			continue
		}
		changed := repo.Rel(o.Root, file) + " changed, "
		if !input.IsAssumed() || pkg.Declared != nil {
			return changed + "which its tests may read"
		}
		return changed + whyAssumed(pkg.Effects.All) + inputs.Hint(repo.Rel(o.Root, p.Dir))
	}
	return ""
}

func whyAssumed(may reach.SideEffects) string {
	switch {
	case may.Programs:
		return "and its tests may start a program, which can read any file"
	case may.Files == reach.AllFiles:
		return "and its tests may read a file whose name they compute"
	}
	return "which a library that it uses may read"
}
