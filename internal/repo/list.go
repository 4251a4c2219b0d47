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

// Folder is a folder as one call of List found it. It is safe for concurrent
// use. Git is asked at most once a checkout, and only if an answer needs it.
type Folder struct {
	Dir string
	// Files are sorted by name. They include links, which are never followed, but not .git.
	Files []fs.DirEntry
	// Skipped says that the folder was not entered, so it has no Files and nothing below it is listed.
	Skipped bool
	// Err says why the folder could not be read.
	Err error
	// Ignored reports whether git ignores the folder with all that is in it.
	Ignored func() bool

	parent   *Folder
	checkout *checkout
	rules    func() []ignoreRule
}

// List returns dir, which is root or a folder in it, and the folders below dir,
// parents first. It enters dir, and each other folder that enter accepts.
func List(ctx context.Context, root, dir string, enter func(*Folder) bool) ([]*Folder, error) {
	var folders []*Folder
	var visit func(*Folder, []string)
	visit = func(folder *Folder, below []string) {
		if folders = append(folders, folder); folder.Dir != dir && (ctx.Err() != nil || !enter(folder)) {
			folder.Files, folder.Skipped, below = nil, true, nil
		}
		for _, name := range below {
			visit(readFolder(ctx, folder, filepath.Join(folder.Dir, name)))
		}
	}
	if visit(readFromRoot(ctx, root, dir)); folders[0].Err != nil {
		return nil, folders[0].Err
	}
	return folders, ctx.Err()
}

// readFromRoot reads the folders above dir too, since they say what is ignored in it.
func readFromRoot(ctx context.Context, root, dir string) (*Folder, []string) {
	var parent *Folder
	if dir != root && Contains(root, dir) {
		parent, _ = readFromRoot(ctx, root, filepath.Dir(dir))
	}
	return readFolder(ctx, parent, dir)
}

func readFolder(ctx context.Context, parent *Folder, dir string) (f *Folder, below []string) {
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

// Has reports whether the folder holds a file of this name.
func (f *Folder) Has(name string) bool {
	return slices.ContainsFunc(f.Files, func(file fs.DirEntry) bool { return file.Name() == name })
}

// Ignores reports whether git ignores one of the folder's files.
func (f *Folder) Ignores(name string) bool { return f.ignores(name, false) }

// IsProject reports whether the folder is a project nested in the root's, with a config of its own.
func (f *Folder) IsProject() bool { return f.parent != nil && f.Has(config.FileName) }

// IsCheckout reports whether the folder is a submodule or another checkout below the root.
func (f *Folder) IsCheckout() bool { return f.parent != nil && f.checkout != f.parent.checkout }

// IsForeign reports whether no tier is to test the folder: it is a Go module
// that git ignores, or another checkout that is not a submodule.
func (f *Folder) IsForeign() bool {
	return f.IsCheckout() && f.parent.checkout.disowns(f.Dir) || f.parent != nil && f.Has("go.mod") && f.Ignores("go.mod")
}

// IsVendorOrTestdata reports whether the folder is named as one that holds dependencies or test data.
func (f *Folder) IsVendorOrTestdata() bool {
	name := filepath.Base(f.Dir)
	return name == "testdata" || name == "vendor" || name == "node_modules" ||
		strings.Contains(name, "@v") // a module cache inside the checkout
}

// IsHidden reports whether the folder's name starts with a dot.
func (f *Folder) IsHidden() bool { return strings.HasPrefix(filepath.Base(f.Dir), ".") }

// Search is List for those who look for tests or source. It returns only the
// folders that it entered, never a foreign one, and fails at an unreadable one.
func Search(ctx context.Context, root, dir string, enter func(*Folder) bool) ([]*Folder, error) {
	folders, err := List(ctx, root, dir, func(f *Folder) bool { return enter(f) && !f.IsForeign() })
	folders = slices.DeleteFunc(folders, func(f *Folder) bool { return f.Skipped })
	for _, f := range folders {
		if f.Err == nil {
			continue
		}
		// One that has gone is no loss, and one that the user may not even enter is a container's data.
		if _, err := os.Stat(f.Dir + string(filepath.Separator) + "."); err == nil {
			return nil, fault.Environment("%w; make it readable", f.Err)
		}
	}
	return folders, err
}

// Visible accepts the folders in which a person would look for the project's tests.
func Visible(f *Folder) bool { return !f.IsHidden() && !f.IsVendorOrTestdata() && !f.IsProject() }

// OwnSource accepts the folders whose files the project writes itself, hidden ones such as .github included.
func OwnSource(f *Folder) bool {
	submodule := f.IsCheckout() && f.parent.checkout.ignored() != nil
	return !submodule && !f.IsVendorOrTestdata() && !f.IsProject() && !f.Ignored()
}
