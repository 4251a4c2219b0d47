package gotest

import (
	"context"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/reach"
)

// A package that an edit does not reach still fails under go test if one of its imports
// no longer compiles. So a cached pass is used only once each import is known to compile
// as it is now: from a build that included it, or from a compile check of its own.

func (t *target) compiledTable() *cache.Table[digest.Digest, bool] {
	return cache.OpenTable[digest.Digest, bool](t.options.Cache, "compiled")
}

func (t *target) compileKey(c reach.Compilation) digest.Digest {
	key := c.Digest
	key.Add(t.settings.portable)
	return key
}

func (t *target) markCompiled(keys ...digest.Digest) {
	table := t.compiledTable()
	for _, key := range keys {
		if known, _ := table.Get(key); !known {
			table.Put(key, true)
		}
	}
}

// markBuilt records what is known to compile now that a package's tests have built.
func (t *target) markBuilt(p *graph.Package) {
	for _, c := range t.model.CompiledByBuilding(p) {
		t.markCompiled(t.compileKey(c))
	}
}

// compiledKeys returns the keys of those of a package's imports that are known to compile.
func (t *target) compiledKeys(p *graph.Package) (keys []digest.Digest) {
	table := t.compiledTable()
	for _, c := range t.model.Compilations(p) {
		key := t.compileKey(c)
		if known, _ := table.Get(key); known {
			keys = append(keys, key)
		}
	}
	return keys
}

// unchecked returns the imports that are not known to compile.
func (t *target) unchecked(imports []reach.Compilation) (unchecked []reach.Compilation) {
	table := t.compiledTable()
	for _, c := range imports {
		if known, _ := table.Get(t.compileKey(c)); !known {
			unchecked = append(unchecked, c)
		}
	}
	return unchecked
}

func (t *target) uncheckedImports(p *graph.Package) []reach.Compilation {
	return t.unchecked(t.model.Compilations(p))
}

// checkCompiles compiles packages without their tests, and records those that compiled.
func (t *target) checkCompiles(ctx context.Context, packages []reach.Compilation) {
	wanted := map[string]reach.Compilation{}
	for _, c := range packages {
		wanted[c.ImportPath] = c
	}
	compiled, err := t.builder().Compile(ctx, slices.Sorted(maps.Keys(wanted)))
	debuglog.Dropped(err, "checking that imports compile")
	for _, importPath := range compiled {
		if c, asked := wanted[importPath]; asked && !t.editedSinceLoad(c.Package) {
			t.markCompiled(t.compileKey(c))
		}
	}
}
