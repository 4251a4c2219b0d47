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

// Directory is a directory as one call of List found it. It is safe for concurrent
// use. Git is asked at most once for each checkout, and only if an answer needs it.
type Directory struct {
	Dir string
	// Files are sorted by name. They include links, which are never followed, but not .git.
	Files []fs.DirEntry
	// Skipped says that the directory was not entered, so it has no Files and nothing below it is listed.
	Skipped bool
	// Err says why the directory could not be read.
	Err error
	// Ignored reports whether git ignores the directory with all that is in it.
	Ignored func() bool

	parent   *Directory
	checkout *checkout
	rules    func() []ignoreRule
}

// List returns dir, which is root or a directory in it, and the directories below dir,
// parents first. It enters dir, and each other directory that enter accepts.
func List(ctx context.Context, root, dir string, enter func(*Directory) bool) ([]*Directory, error) {
	var directories []*Directory
	var visit func(*Directory, []string)
	visit = func(directory *Directory, below []string) {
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
func readFromRoot(ctx context.Context, root, dir string) (*Directory, []string) {
	var parent *Directory
	if dir != root && Contains(root, dir) {
		parent, _ = readFromRoot(ctx, root, filepath.Dir(dir))
	}
	return readDir(ctx, parent, dir)
}

func readDir(ctx context.Context, parent *Directory, dir string) (d *Directory, below []string) {
	entries, err := os.ReadDir(dir)
	d = &Directory{Dir: dir, Err: err, parent: parent}
	isCheckout := parent == nil
	for _, entry := range entries {
		switch {
		case entry.Name() == ".git":
			isCheckout = true
		case entry.IsDir():
			below = append(below, entry.Name())
		default:
			d.Files = append(d.Files, entry)
		}
	}
	if isCheckout {
		d.checkout = newCheckout(ctx, dir)
	} else {
		d.checkout = parent.checkout
	}
	d.rules = sync.OnceValue(func() []ignoreRule { return readIgnoreRules(dir) })
	d.Ignored = sync.OnceValue(func() bool { return parent != nil && parent.ignores(filepath.Base(dir), true) })
	return d, below
}

// Has reports whether the directory holds a file of this name.
func (d *Directory) Has(name string) bool {
	return slices.ContainsFunc(d.Files, func(file fs.DirEntry) bool { return file.Name() == name })
}

// Ignores reports whether git ignores one of the directory's files.
func (d *Directory) Ignores(name string) bool { return d.ignores(name, false) }

// IsProject reports whether the directory is a project nested in the root's, with a config of its own.
func (d *Directory) IsProject() bool { return d.parent != nil && d.Has(config.FileName) }

// IsCheckout reports whether the directory is a submodule or another checkout below the root.
func (d *Directory) IsCheckout() bool { return d.parent != nil && d.checkout != d.parent.checkout }

// IsForeign reports whether no tier is to test the directory: it is a Go module
// that git ignores, or another checkout that is not a submodule.
func (d *Directory) IsForeign() bool {
	if d.IsCheckout() && d.parent.checkout.disowns(d.Dir) {
		return true
	}
	return d.parent != nil && d.Has("go.mod") && d.Ignores("go.mod")
}

// IsVendorOrTestdata reports whether the directory is named as one that holds dependencies or test data.
func (d *Directory) IsVendorOrTestdata() bool {
	name := filepath.Base(d.Dir)
	return name == "testdata" || name == "vendor" || name == "node_modules" ||
		strings.Contains(name, "@v") // a module cache inside the checkout
}

// IsHidden reports whether the directory's name starts with a dot.
func (d *Directory) IsHidden() bool { return strings.HasPrefix(filepath.Base(d.Dir), ".") }

// Search is List for callers that look for tests or source. It returns only the
// directories that it entered, never a foreign one, and fails at an unreadable one.
func Search(ctx context.Context, root, dir string, enter func(*Directory) bool) ([]*Directory, error) {
	directories, err := List(ctx, root, dir, func(d *Directory) bool { return enter(d) && !d.IsForeign() })
	directories = slices.DeleteFunc(directories, func(d *Directory) bool { return d.Skipped })
	for _, d := range directories {
		if d.Err == nil {
			continue
		}
		// A deleted directory is no loss, and one that the user may not even enter is a container's data.
		if _, err := os.Stat(d.Dir + string(filepath.Separator) + "."); err == nil {
			return nil, fault.Environment("%w; make it readable", d.Err)
		}
	}
	return directories, err
}

// Visible accepts the directories in which a person would look for the project's tests.
func Visible(d *Directory) bool { return !d.IsHidden() && !d.IsVendorOrTestdata() && !d.IsProject() }

// OwnSource accepts the directories whose files the project writes itself, hidden ones such as .github included.
func OwnSource(d *Directory) bool {
	submodule := d.IsCheckout() && d.parent.checkout.ignored() != nil
	return !submodule && !d.IsVendorOrTestdata() && !d.IsProject() && !d.Ignored()
}
