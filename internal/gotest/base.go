package gotest

import (
	"cmp"
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// baseTree is the source as it was at a merge base: the work tree, but for what has changed.
type baseTree struct {
	*workTree
	changes *repo.Changes
	// changed are the files that git says differ, and summaries what the Go ones among them were.
	changed   []string
	summaries map[string]*reach.Summary
}

func newBaseTree(ctx context.Context, t *target, changes *repo.Changes) (*baseTree, error) {
	b := &baseTree{workTree: t.source, changes: changes, changed: changes.Files, summaries: map[string]*reach.Summary{}}
	goFiles := slices.DeleteFunc(slices.Clone(b.changed), func(path string) bool { return filepath.Ext(path) != ".go" })
	err := changes.ReadBase(ctx, goFiles, func(path string, content []byte) {
		summary := reach.Summarize(content)
		// Under other constraints, the file may have been in or out of the build.
		if b.files.File(path).Exists() && summary.Constraints != b.workTree.Summary(path).Constraints {
			summary.Opaque = true
		}
		b.summaries[path] = summary
	})
	return b, err
}

// differs reports whether a file may not be as it was. Git cannot say of one that
// it ignores, such as generated code, so that counts as new.
func (b *baseTree) differs(path string) bool {
	return slices.ContainsFunc(linkChain(path), b.changes.Covers)
}

// isIgnored reports whether a file exists, and git cannot say what it was.
func (b *baseTree) isIgnored(path string) bool {
	return b.files.File(path).Exists() && b.changes.Covers(path) && !slices.Contains(b.changed, path)
}

// linkChain returns a path, and each link that it goes through, and where it ends.
func linkChain(path string) []string {
	chain := []string{path}
	for range 40 {
		link := path
		for ; link != filepath.Dir(link); link = filepath.Dir(link) {
			if info, err := os.Lstat(link); err == nil && info.Mode()&fs.ModeSymlink != 0 {
				break
			}
		}
		to, err := os.Readlink(link)
		if err != nil {
			break
		}
		from, _ := filepath.EvalSymlinks(filepath.Dir(link))
		next := filepath.Join(repo.Abs(filepath.Dir(link), to), path[len(link):])
		path = filepath.Join(repo.Abs(from, to), path[len(link):])
		chain = append(chain, next, path)
	}
	return chain
}

func (b *baseTree) Digest(path string) digest.Digest {
	if b.differs(path) {
		return digest.Of("as it was")
	}
	return b.workTree.Digest(path)
}

func (b *baseTree) Summary(path string) *reach.Summary {
	switch chain := linkChain(path); {
	case !slices.ContainsFunc(chain, b.changes.Covers):
		return b.workTree.Summary(path)
	case !slices.ContainsFunc(chain[1:], b.changes.Covers) && !b.changes.Within(path):
		return b.summaries[path]
	}
	return &reach.Summary{Opaque: true}
}

func (b *baseTree) Below(dir string) []string {
	return slices.Concat(b.workTree.Below(dir), b.under(cmp.Or(dir, b.files.Top())))
}

// Unlisted leaves out a Go file that is built now if and only if it was then.
func (b *baseTree) Unlisted(dir string) []string {
	return slices.DeleteFunc(b.under(dir), func(path string) bool {
		earlier := b.summaries[path]
		isOwnGoFile := filepath.Ext(path) == ".go" && filepath.Dir(path) == dir
		return isOwnGoFile && b.files.File(path).Exists() && (earlier == nil || !earlier.Opaque)
	})
}

func (b *baseTree) under(dir string) []string {
	return slices.DeleteFunc(slices.Clone(b.changed), func(path string) bool { return !repo.Contains(dir, path) })
}

// changeIn returns a file of an input that may not be as it was.
func (b *baseTree) changeIn(ctx context.Context, checker *inputs.Checker, input inputs.Input) string {
	for _, file := range slices.Concat(b.changed, b.changes.Outputs) {
		if checker.Covers(input, file) {
			return file
		}
	}
	// Nearly every checkout has some file that git ignores, so those count only where the tests are known to look.
	if input.IsAssumed() {
		return ""
	}
	for _, path := range checker.Paths(ctx, input) {
		for i, place := range linkChain(path) {
			if below := b.under(place); i > 0 && len(below) > 0 {
				return below[0]
			}
			// A link above it can have been pointed to where it is missing.
			if b.changes.Covers(place) && (b.files.File(place).Exists() || b.changes.Within(place)) {
				return place
			}
		}
	}
	return ""
}
