// Package source lists a repository's own files, and parses each at most once.
package source

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
)

// List returns the files under root by path, without those that git ignores,
// vendored code, testdata, and folders that have a config of their own.
func List(ctx context.Context, root string) ([]*File, error) {
	names, err := repo.Files(ctx, root, "-c", "core.fsmonitor=false", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	// Git also lists nothing when an outer checkout ignores the whole root.
	if err != nil || len(names) == 0 {
		if names, err = walk(ctx, root, nil); err != nil {
			return nil, err
		}
	}
	slices.Sort(names)
	var files []*File
	var projects []string
	for _, name := range slices.Compact(names) {
		relative, err := filepath.Rel(root, name)
		if err != nil {
			return nil, err
		}
		relative = filepath.ToSlash(relative)
		if slices.ContainsFunc(strings.Split(path.Dir(relative), "/"), foreign) {
			continue
		}
		// Git also lists deleted files, submodules and links to folders.
		if info, err := os.Stat(name); os.IsNotExist(err) || err == nil && !info.Mode().IsRegular() {
			continue
		}
		if strings.HasSuffix(relative, "/"+config.FileName) {
			projects = append(projects, path.Dir(relative))
		}
		files = append(files, newFile(relative, name))
	}
	return slices.DeleteFunc(files, func(file *File) bool {
		return slices.ContainsFunc(projects, file.Under)
	}), nil
}

// foreign differs from what Go passes over, since .github and _site hold files to check.
func foreign(folder string) bool {
	return folder == ".git" || modules.Hidden(folder) && folder[0] != '.' && folder[0] != '_'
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
	var kept []*File
	for _, file := range files {
		if keep(file) {
			kept = append(kept, file)
		}
	}
	return kept
}
