package gotest

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
)

// sharedResult is a pass as another machine gets it. It never holds a binary.
type sharedResult struct {
	Result cachedResult      `json:"result"`
	Files  map[string][]byte `json:"files,omitempty"`
	// Compiled says which imports compiled there, so that they need not here.
	Compiled []byte `json:"compiled,omitempty"`
}

// uploaded holds the time of the pass that is in a shared store under each key.
func (e *Run) uploaded() *cache.Table[digest.Digest, time.Time] {
	return cache.OpenTable[digest.Digest, time.Time](e.Cache, "shared-"+digest.Of(e.Shared.Location).String())
}

// fetchShared asks the shared store for the packages that the local cache had no pass for.
func (e *Run) fetchShared(ctx context.Context, packages []*packageRun) {
	if e.Shared == nil {
		return
	}
	packages = slices.DeleteFunc(slices.Clone(packages), func(p *packageRun) bool { return p.slot == nil || p.cached() })
	drafts := make([]string, len(packages))
	e.Shared.Get(ctx, keysOf(packages), func(i int, data []byte) { drafts[i], _ = e.unpack(data) })
	for i, p := range packages {
		if drafts[i] == "" {
			continue
		}
		if e.useEntry(ctx, p, drafts[i]); p.cached() {
			e.uploaded().Put(p.slot.key, p.slot.hit.At)
			_ = e.Cache.Put(cache.Results, p.keys.local(p.slot.key), drafts[i])
		}
	}
}

func keysOf(packages []*packageRun) (keys []string) {
	for _, p := range packages {
		keys = append(keys, p.slot.key.String())
	}
	return keys
}

// unpack makes a local entry of a shared one, and returns its folder.
func (e *Run) unpack(data []byte) (string, error) {
	var shared sharedResult
	draft, err := e.Cache.Scratch()
	err = errors.Join(err, json.Unmarshal(data, &shared))
	for _, name := range shared.Result.Files {
		if err == nil && filepath.IsLocal(name) {
			err = os.WriteFile(filepath.Join(draft, name), shared.Files[name], 0o666)
		}
	}
	if err = errors.Join(err, cache.Commit(draft, shared.Result)); err != nil {
		return "", err
	}
	compiled := e.compiled()
	for key := range slices.Chunk(shared.Compiled, len(digest.Digest{})) {
		if len(key) == len(digest.Digest{}) {
			compiled.Put(digest.Digest(key), true)
		}
	}
	return draft, nil
}

// putShared writes the passes that stood in this run and that the store may lack.
func (e *Run) putShared(ctx context.Context) {
	if e.Shared == nil || !e.Shared.Writable {
		return
	}
	var packages []*packageRun
	for _, p := range e.packages {
		if p.slot != nil && p.problem == nil {
			packages = append(packages, p)
		}
	}
	passedAt := make([]time.Time, len(packages))
	e.Shared.Put(ctx, keysOf(packages), func(i int) (data []byte) {
		data, passedAt[i] = e.pack(packages[i])
		return data
	}, func(i int) { e.uploaded().Put(packages[i].slot.key, passedAt[i]) })
}

// pack returns nothing for a package with no pass to share.
func (e *Run) pack(p *packageRun) (data []byte, passedAt time.Time) {
	shared := sharedResult{Files: map[string][]byte{}}
	entry, err := cache.ReadEntry(e.Cache.Entry(cache.Results, p.keys.local(p.slot.key)), &shared.Result)
	passedAt = shared.Result.At
	if earlier, _ := e.uploaded().Get(p.slot.key); err != nil || earlier.Equal(passedAt) || !p.cached() && passedAt.Before(e.started) {
		return nil, passedAt
	}
	for _, name := range shared.Result.Files {
		if shared.Files[name], err = entry.Read(name); err != nil {
			return nil, passedAt
		}
	}
	for _, c := range p.target.model.Compilations(p.node) {
		key := p.target.compileKey(c)
		if known, _ := e.compiled().Get(key); known {
			shared.Compiled = append(shared.Compiled, key[:]...)
		}
	}
	data, _ = json.Marshal(shared)
	return data, passedAt
}
