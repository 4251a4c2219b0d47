// Package repo knows which files are a repository's own, and what git says of them.
package repo

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

// Folder is a directory as one call of List found it. It is safe for concurrent
// use. Git is asked at most once for each checkout, and only if an answer needs it.
type Folder struct {
	Dir string
	// Files are sorted by name. They include links, which are never followed, but not .git.
	Files []fs.DirEntry
	// Skipped says that the directory was not entered, so it has no Files and nothing below it is listed.
	Skipped bool
	// Err says why the directory could not be read.
	Err error
	// Ignored reports whether git ignores the directory with all that is in it.
	Ignored func() bool

	parent   *Folder
	checkout *checkout
	rules    func() []ignoreRule
}

// List returns dir, which is root or a directory in it, and the directories below dir,
// parents first. It enters dir, and each other directory that enter accepts.
func List(ctx context.Context, root, dir string, enter func(*Folder) bool) ([]*Folder, error) {
	var directories []*Folder
	var visit func(*Folder, []string)
	visit = func(directory *Folder, below []string) {
		directories = append(directories, directory)
		if directory.Dir != dir && (ctx.Err() != nil || !enter(directory)) {
			directory.Files = nil
			directory.Skipped = true
			below = nil
		}
		for _, name := range below {
			visit(readDir(ctx, directory, filepath.Join(directory.Dir, name)))
		}
	}
	visit(readFromRoot(ctx, root, dir))
	if directories[0].Err != nil {
		return nil, directories[0].Err
	}
	return directories, ctx.Err()
}

// readFromRoot reads the directories above dir too, since they say what is ignored in it.
func readFromRoot(ctx context.Context, root, dir string) (*Folder, []string) {
	var parent *Folder
	if dir != root && Contains(root, dir) {
		parent, _ = readFromRoot(ctx, root, filepath.Dir(dir))
	}
	return readDir(ctx, parent, dir)
}

func readDir(ctx context.Context, parent *Folder, dir string) (f *Folder, below []string) {
	entries, err := os.ReadDir(dir)
	f = &Folder{Dir: dir, Err: err, parent: parent}
	isCheckout := parent == nil
	for _, entry := range entries {
		switch {
		case entry.Name() == ".git":
			isCheckout = true
		case entry.IsDir():
			below = append(below, entry.Name())
		default:
			f.Files = append(f.Files, entry)
		}
	}
	if isCheckout {
		f.checkout = newCheckout(ctx, dir)
	} else {
		f.checkout = parent.checkout
	}
	f.rules = sync.OnceValue(func() []ignoreRule { return readIgnoreRules(dir) })
	f.Ignored = sync.OnceValue(func() bool { return parent != nil && parent.ignores(filepath.Base(dir), true) })
	return f, below
}

// Has reports whether the directory holds a file of this name.
func (f *Folder) Has(name string) bool {
	return slices.ContainsFunc(f.Files, func(file fs.DirEntry) bool { return file.Name() == name })
}

// Ignores reports whether git ignores one of the directory's files.
func (f *Folder) Ignores(name string) bool { return f.ignores(name, false) }

// IsProject reports whether the directory is a project nested in the root's, with a config of its own.
func (f *Folder) IsProject() bool { return f.parent != nil && f.Has(config.FileName) }

// IsCheckout reports whether the directory is a submodule or another checkout below the root.
func (f *Folder) IsCheckout() bool { return f.parent != nil && f.checkout != f.parent.checkout }

// IsForeign reports whether no tier is to test the directory: it is a Go module
// that git ignores, or another checkout that is not a submodule.
func (f *Folder) IsForeign() bool {
	if f.IsCheckout() && f.parent.checkout.disowns(f.Dir) {
		return true
	}
	return f.parent != nil && f.Has("go.mod") && f.Ignores("go.mod")
}

// IsVendorOrTestdata reports whether the directory is named as one that holds dependencies or test data.
func (f *Folder) IsVendorOrTestdata() bool {
	name := filepath.Base(f.Dir)
	return name == "testdata" || name == "vendor" || name == "node_modules" ||
		strings.Contains(name, "@v") // a module cache inside the checkout
}

// IsHidden reports whether the directory's name starts with a dot.
func (f *Folder) IsHidden() bool { return strings.HasPrefix(filepath.Base(f.Dir), ".") }

// Search is List for callers that look for tests or source. It returns only the
// directories that it entered, never a foreign one, and fails at an unreadable one.
func Search(ctx context.Context, root, dir string, enter func(*Folder) bool) ([]*Folder, error) {
	directories, err := List(ctx, root, dir, func(f *Folder) bool { return enter(f) && !f.IsForeign() })
	directories = slices.DeleteFunc(directories, func(f *Folder) bool { return f.Skipped })
	for _, f := range directories {
		if f.Err == nil {
			continue
		}
		// A deleted directory is no loss, and one that the user may not even enter is a container's data.
		if _, err := os.Stat(f.Dir + string(filepath.Separator) + "."); err == nil {
			return nil, fault.Environment("%w; make it readable", f.Err)
		}
	}
	return directories, err
}

// Visible accepts the directories in which a person would look for the project's tests.
func Visible(f *Folder) bool { return !f.IsHidden() && !f.IsVendorOrTestdata() && !f.IsProject() }

// OwnSource accepts the directories whose files the project writes itself, hidden ones such as .github included.
func OwnSource(f *Folder) bool {
	submodule := f.IsCheckout() && f.parent.checkout.ignored() != nil
	return !submodule && !f.IsVendorOrTestdata() && !f.IsProject() && !f.Ignored()
}
