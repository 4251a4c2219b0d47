// Package modules finds a repository's Go modules, and works out which of them
// a package pattern reaches.
package modules

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/plextest/plextest/internal/repo"
)

// Module is a folder with a go.mod.
type Module struct {
	Dir string
	// Path is empty when go.mod does not name the module.
	Path string
	// Workspace is the go.work that uses the module, if one does.
	Workspace string
	// Outsider says that there is a go.work above it which does not.
	Outsider bool

	ignores []string
}

// Find returns the modules at or below root, parents first, and the one that
// root lies inside, if any. It looks where the go command would, and at every
// member of a go.work. gowork is the GOWORK variable.
func Find(root, gowork string) ([]*Module, error) {
	f := finder{root: root, gowork: gowork, uses: map[string][]string{}}
	if dir := nearest(filepath.Dir(root), "go.mod"); dir != "" && !isFile(filepath.Join(root, "go.mod")) {
		f.add(dir)
	}
	// The separator makes a root that is a symbolic link count as a folder.
	if err := filepath.WalkDir(root+string(filepath.Separator), f.visit); err != nil {
		return nil, err
	}
	for _, members := range f.uses {
		for _, dir := range members {
			if repo.Contains(root, dir) && isFile(filepath.Join(dir, "go.mod")) {
				f.add(dir)
			}
		}
	}
	slices.SortFunc(f.found, func(a, b *Module) int { return cmp.Compare(a.Dir, b.Dir) })
	return f.found, nil
}

type finder struct {
	root, gowork string
	found        []*Module
	// uses holds the members of each go.work read so far; nil if it does not parse.
	uses map[string][]string
}

func (f *finder) visit(path string, entry fs.DirEntry, err error) error {
	if path = filepath.Clean(path); err != nil {
		// The go command reports an unreadable folder inside a module itself.
		if path == f.root {
			return err
		}
		return nil
	}
	if !entry.IsDir() {
		if entry.Name() == "go.work" {
			f.members(path)
		}
		return nil
	}
	if path != f.root && (Hidden(entry.Name()) || Owner(f.found, path).ignoring(path)) {
		return filepath.SkipDir
	}
	if isFile(filepath.Join(path, "go.mod")) {
		f.add(path)
	}
	return nil
}

// Hidden reports whether a folder of this name holds none of the repository's own modules.
func Hidden(name string) bool {
	return name == "testdata" || name == "vendor" || name == "node_modules" ||
		strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") ||
		strings.Contains(name, "@v") // a module cache inside the checkout
}

func (f *finder) add(dir string) {
	if slices.ContainsFunc(f.found, func(m *Module) bool { return m.Dir == dir }) {
		return
	}
	data, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
	module := &Module{Dir: dir, Path: modfile.ModulePath(data)}
	if parsed, err := modfile.ParseLax("go.mod", data, nil); err == nil {
		for _, ignore := range parsed.Ignore {
			module.ignores = append(module.ignores, ignore.Path)
		}
	}
	work := f.gowork
	if work == "" || work == "auto" {
		if work = nearest(dir, "go.work"); work != "" {
			work = filepath.Join(work, "go.work")
		}
	}
	if work != "" && work != "off" {
		// A go.work that does not parse keeps its modules, so that go reports it.
		if members := f.members(work); members == nil || slices.ContainsFunc(members, func(member string) bool {
			return sameFolder(member, dir)
		}) {
			module.Workspace = work
		}
		module.Outsider = module.Workspace == ""
	}
	f.found = append(f.found, module)
}

func (f *finder) members(work string) []string {
	if members, read := f.uses[work]; read {
		return members
	}
	f.uses[work] = nil
	data, err := os.ReadFile(work)
	if err != nil {
		return nil
	}
	parsed, err := modfile.ParseWork(work, data, nil)
	if err != nil {
		return nil
	}
	members := []string{}
	for _, use := range parsed.Use {
		members = append(members, absolute(filepath.Dir(work), use.Path))
	}
	f.uses[work] = members
	return members
}

// ignoring applies the ignore directives of go.mod.
func (m *Module) ignoring(dir string) bool {
	if m == nil || len(m.ignores) == 0 {
		return false
	}
	inside := filepath.ToSlash(strings.TrimPrefix(dir, m.Dir))
	return slices.ContainsFunc(m.ignores, func(ignore string) bool {
		if rooted, ok := strings.CutPrefix(ignore, "./"); ok {
			return inside == "/"+strings.TrimSuffix(rooted, "/")
		}
		return strings.HasSuffix(inside, "/"+strings.TrimSuffix(ignore, "/"))
	})
}

// Owner returns the innermost module that holds path, or nil.
func Owner(all []*Module, path string) *Module {
	var owner *Module
	for _, m := range all {
		if repo.Contains(m.Dir, path) && (owner == nil || len(m.Dir) > len(owner.Dir)) {
			owner = m
		}
	}
	return owner
}

func nearest(dir, name string) string {
	for ; ; dir = filepath.Dir(dir) {
		// Like the go command, take no stray go.mod in the temporary folder for a module.
		if isFile(filepath.Join(dir, name)) && dir != filepath.Clean(os.TempDir()) {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func sameFolder(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

func absolute(base, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(base, filepath.FromSlash(path))
}
