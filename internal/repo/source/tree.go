// Package source lists a repository's own files, and parses each at most once.
package source

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/repo"
)

// List returns the files under root by path, without those that git ignores,
// vendored code, submodules, testdata, and directories that have a config of their own.
func List(ctx context.Context, root string) ([]*File, error) {
	directories, err := repo.Search(ctx, root, root, repo.OwnSource)
	var files []*File
	for _, directory := range directories {
		for _, entry := range directory.Files {
			name := filepath.Join(directory.Dir, entry.Name())
			if !directory.Ignores(entry.Name()) && (entry.Type().IsRegular() || linksToFile(name)) {
				files = append(files, NewFile(root, repo.Rel(root, name)))
			}
		}
	}
	slices.SortFunc(files, func(a, b *File) int { return strings.Compare(a.Path, b.Path) })
	return files, err
}

func linksToFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// Each visits the files on every CPU, and stops early once ctx is done.
func Each(ctx context.Context, files []*File, visit func(*File)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, file := range files {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			visit(file)
			return nil
		})
	}
	_ = group.Wait() // No visit returns an error.
}

// Where returns the files that keep accepts.
func Where(files []*File, keep func(*File) bool) []*File {
	return slices.DeleteFunc(slices.Clone(files), func(file *File) bool { return !keep(file) })
}
