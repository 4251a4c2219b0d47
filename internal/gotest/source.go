package gotest

import (
	"context"
	"os"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// workTree is the source as it is now. Each file is parsed once, by content.
type workTree struct {
	ctx       context.Context
	files     *snapshot.Snapshot
	cache     *cache.Run
	summaries *cache.Table[digest.Digest, *reach.Summary]
}

func summaries(c *cache.Run) *cache.Table[digest.Digest, *reach.Summary] {
	return cache.OpenTable[digest.Digest, *reach.Summary](c, modelKey("summaries"))
}

// Preload starts reading what Load will need of earlier runs.
func Preload(c *cache.Run) {
	go func() {
		summaries(c).Preload()
		inputs.FileIndex(c).Preload()
	}()
}

func newWorkTree(ctx context.Context, o *Options) *workTree {
	files := snapshot.New(o.Root, inputs.FileIndex(o.Cache), o.IsOutput)
	return &workTree{ctx: ctx, files: files, cache: o.Cache, summaries: summaries(o.Cache)}
}

// modelKey names something in the cache that the reach model made.
func modelKey(parts ...string) string { return digest.Of(reach.Version).With(parts...).String() }

func (w *workTree) Digest(path string) digest.Digest { return w.files.File(path).Digest }

func (w *workTree) Summary(path string) *reach.Summary {
	content := w.Digest(path)
	if summary, known := w.summaries.Get(content); known {
		return summary
	}
	data, same := w.files.Content(path)
	if !same {
		return &reach.Summary{Outline: content, Opaque: true}
	}
	summary := reach.Summarize(data)
	w.summaries.Put(content, summary)
	return summary
}

func (w *workTree) outline(path string) digest.Digest { return w.Summary(path).Outline }

func (w *workTree) Below(dir string) []string {
	if dir == "" {
		dir = w.files.Top()
	}
	return w.files.Tree(w.ctx, dir).Files
}

func (*workTree) Unlisted(string) []string { return nil }

func (w *workTree) Library(p *graph.Package, key digest.Digest) (summaries []*reach.Summary) {
	name := modelKey("library", key.String())
	if w.cache.LoadValue(name, &summaries) {
		return summaries
	}
	storable := true
	for _, path := range p.Paths(p.GoFiles, p.CgoFiles) {
		data, err := os.ReadFile(path)
		summary := reach.Summarize(data)
		summary.Literals = nil
		summaries = append(summaries, summary)
		if err != nil || (p.Editable && !w.files.Untouched(path)) {
			storable = false
		}
	}
	if storable {
		w.cache.SaveValue(name, summaries)
	}
	return summaries
}

// startUps keeps what libraries do when they initialise.
type startUps struct {
	table *cache.Table[digest.Digest, reach.SideEffects]
}

func (w *workTree) startUps() startUps {
	return startUps{cache.OpenTable[digest.Digest, reach.SideEffects](w.cache, modelKey("start-ups"))}
}

func (s startUps) Get(key digest.Digest, compute func() reach.SideEffects) reach.SideEffects {
	effects, known := s.table.Get(key)
	if !known {
		effects = compute()
		s.table.Put(key, effects)
	}
	return effects
}
