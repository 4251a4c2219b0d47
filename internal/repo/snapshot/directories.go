package snapshot

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
)

// Names returns the sorted names in a directory as they were when it was first asked for.
func (s *Snapshot) Names(dir string) []string {
	return s.names.get(dir, func() []string { return readNames(dir) })
}

func readNames(dir string) (names []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Name() != ".git" {
			names = append(names, entry.Name())
		}
	}
	return names
}

// List is repo.List, and records the Names of the directories that it enters. Called before
// any test runs, it lets SameNames and NeverExisted ignore files that a test creates and removes.
func (s *Snapshot) List(ctx context.Context, dir string, enter func(*repo.Directory) bool) ([]*repo.Directory, error) {
	directories, err := repo.List(ctx, dir, dir, enter)
	below := map[string][]string{}
	for _, directory := range slices.Backward(directories) {
		parent := filepath.Dir(directory.Dir)
		below[parent] = append(below[parent], filepath.Base(directory.Dir))
		if directory.Skipped || directory.Err != nil {
			continue
		}
		names := below[directory.Dir]
		for _, file := range directory.Files {
			names = append(names, file.Name())
		}
		slices.Sort(names)
		s.names.get(directory.Dir, func() []string { return names })
		s.listed.Store(directory.Dir, true)
	}
	return directories, err
}

// SameNames reports whether a directory holds the names that it held when the
// snapshot began, except for those that do not matter.
func (s *Snapshot) SameNames(dir string, matters func(name string) bool) bool {
	if s.Untouched(dir) {
		return true
	}
	only := func(names []string) []string {
		return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !matters(name) })
	}
	_, listed := s.listed.Load(dir)
	return listed && slices.Equal(only(s.Names(dir)), only(readNames(dir)))
}

// NeverExisted reports whether a path is missing, and was when the snapshot began.
func (s *Snapshot) NeverExisted(path string) bool {
	dir, missing := NearestExisting(path)
	return missing != "" && s.SameNames(dir, func(name string) bool { return name == filepath.Base(missing) })
}

// NearestExisting returns path or its closest ancestor that exists, and the
// missing path just below that.
func NearestExisting(path string) (existing, missing string) {
	for path != filepath.Dir(path) && !exists(path) {
		missing = path
		path = filepath.Dir(path)
	}
	return path, missing
}

// Tree is what lies below a directory, ignored files and those behind links to directories included.
type Tree struct {
	// Files leaves out the Outputs. Links are the symbolic links among the Files.
	Files, Outputs, Links []string
	EmptyDirs             []string
}

// Tree returns all under dir that a test could depend on, as it was when it was first asked for.
func (s *Snapshot) Tree(ctx context.Context, dir string) *Tree {
	return s.trees.get(dir, func() *Tree {
		tree := &Tree{}
		s.addBelow(ctx, tree, dir, map[string]bool{})
		return tree
	})
}

func (s *Snapshot) addBelow(ctx context.Context, tree *Tree, dir string, entered map[string]bool) {
	real, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return
	}
	for above := range entered {
		if repo.Contains(above, real) {
			return
		}
	}
	entered[real] = true
	directories, _ := repo.List(ctx, s.Root, dir, s.mayHoldInputs)
	for i, directory := range directories {
		hasSubdirectory := i+1 < len(directories) && filepath.Dir(directories[i+1].Dir) == directory.Dir
		if !directory.Skipped && len(directory.Files) == 0 && !hasSubdirectory {
			tree.EmptyDirs = append(tree.EmptyDirs, directory.Dir)
		}
		for _, file := range directory.Files {
			path := filepath.Join(directory.Dir, file.Name())
			if s.IsOutput(path) {
				tree.Outputs = append(tree.Outputs, path)
				continue
			}
			tree.Files = append(tree.Files, path)
			if file.Type()&os.ModeSymlink == 0 {
				continue
			}
			tree.Links = append(tree.Links, path)
			// An ignored link leads to a build system's output, as bazel-out does.
			if s.File(path).Mode.IsDir() && !directory.Ignores(file.Name()) {
				s.addBelow(ctx, tree, path, entered)
			}
		}
	}
}

// mayHoldInputs skips other checkouts, and the ignored directories in which
// tools keep their caches and dependencies: tracked files say what is in those.
func (s *Snapshot) mayHoldInputs(f *repo.Directory) bool {
	name := filepath.Base(f.Dir)
	belongsToTool := f.IsHidden() || name == "node_modules" || strings.Contains(name, "@v")
	if belongsToTool && f.Ignored() {
		return false
	}
	if f.IsCheckout() && f.IsForeign() {
		return false
	}
	return !s.IsOutput(f.Dir)
}
