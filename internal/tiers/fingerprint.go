package tiers

import (
	"context"
	"path/filepath"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// fingerprints identify what suites ran on, so that a test that was mended is not taken for a flaky one.
// Unlike a cache key, a fingerprint leaves out the environment, and is equal on other machines.
type fingerprints struct {
	files *snapshot.Snapshot

	listed lazy[[]string]
	// data covers all but documentation and Go source, and goSource the latter.
	data, goSource lazy[digest.Digest]
}

// newFingerprints is called before any test runs. It reads nothing until it is asked.
func newFingerprints(req Request) *fingerprints {
	index := cache.OpenTable[string, snapshot.File](req.Cache, "files")
	return &fingerprints{files: snapshot.New(req.Config.Root, index, req.IsOutput)}
}

func (f *fingerprints) of(ctx context.Context, job *runner.Job) string {
	var code digest.Digest
	complete := false
	if job.Code != nil {
		code, complete = job.Code()
	}
	data, _ := f.data.get(func() (digest.Digest, error) { return f.digest(ctx, isData), nil })
	if complete {
		return code.Then(data).String()
	}
	goSource, _ := f.goSource.get(func() (digest.Digest, error) { return f.digest(ctx, isGoSource), nil })
	return code.Then(data, goSource).String()
}

func isGoSource(file string) bool { return filepath.Ext(file) == ".go" && !repo.InTestdata(file) }

func isData(file string) bool { return !isGoSource(file) && !repo.IsDocumentation(file) }

// digest leaves out a file that was written during the run, since what the tests saw of it is not known.
func (f *fingerprints) digest(ctx context.Context, wanted func(file string) bool) (sum digest.Digest) {
	root := f.files.Root
	files, _ := f.listed.get(func() ([]string, error) { return partition.SourceFiles(ctx, root, f.files.IsOutput), nil })
	for _, file := range files {
		if name := repo.Rel(root, file); wanted(name) && f.files.Untouched(file) {
			sum.Add(f.files.File(file).Digest.With(name))
		}
	}
	return sum
}
