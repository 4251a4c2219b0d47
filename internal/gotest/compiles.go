package gotest

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/reach"
)

// A package that an edit does not reach still fails under go test if one of its
// imports no longer compiles. So an earlier pass only stands once each of those is
// known to compile as it is now: from a build that included it, or from one of its own.

func (e *Engine) compiled() *cache.Table[digest.Digest, bool] {
	return cache.OpenTable[digest.Digest, bool](e.Cache, "compiled")
}

func (e *Engine) noteCompiled(t *target, proved []reach.Compilation) {
	table := e.compiled()
	for _, c := range proved {
		if known, _ := table.Get(t.compileKey(c)); !known {
			table.Put(t.compileKey(c), true)
		}
	}
}

func (t *target) compileKey(c reach.Compilation) digest.Digest {
	key := c.Digest
	key.Add(t.settings.portable)
	return key
}

// unproved returns those that are not known to compile.
func (e *Engine) unproved(t *target, imports []reach.Compilation) []reach.Compilation {
	table := e.compiled()
	return slices.DeleteFunc(imports, func(c reach.Compilation) bool {
		known, _ := table.Get(t.compileKey(c))
		return known
	})
}

// compile compiles packages, without their tests, and notes those that did.
func (e *Engine) compile(ctx context.Context, t *target, packages []reach.Compilation) {
	wanted := map[string]reach.Compilation{}
	for _, c := range packages {
		wanted[c.ImportPath] = c
	}
	if len(wanted) == 0 {
		return
	}
	for _, paths := range batches(slices.Sorted(maps.Keys(wanted)), func(path string) string { return path }) {
		listing, err := e.goOutput(ctx, t, slices.Concat([]string{"list", "-e", "-export", "-buildvcs=false", "-json=ImportPath,Export,Error"}, e.Flags.ForLoading(), paths))
		if err != nil {
			return
		}
		for decoder := json.NewDecoder(listing); decoder.More(); {
			var listed struct {
				ImportPath, Export string
				Error              any
			}
			if decoder.Decode(&listed) != nil {
				return
			}
			if c, asked := wanted[listed.ImportPath]; asked && listed.Export != "" && listed.Error == nil && !t.editedSinceKeyed(c.Package) {
				e.noteCompiled(t, []reach.Compilation{c})
			}
		}
	}
}

func (e *Run) unprovedImports(p *packageRun) []reach.Compilation {
	return e.unproved(p.target, p.target.model.Compilations(p.node))
}
