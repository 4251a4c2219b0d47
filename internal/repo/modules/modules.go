// Package modules finds a repository's Go modules, and works out which of them
// a package pattern reaches.
package modules

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/plextest/plextest/internal/repo"
)

// Module is a directory with a go.mod.
type Module struct {
	Dir string
	// Path is empty when go.mod does not name the module.
	Path string
	// Workspace is the go.work that uses the module, if one does.
	Workspace string
	// OutsideWorkspace says that there is a go.work above it which does not use it.
	OutsideWorkspace bool

	ignores []string
}

// Find returns the modules at or below root, parents first, and the one that
// root lies inside, if any. It looks where the go command would, except in foreign
// directories, and at every member of a go.work. gowork is the GOWORK variable.
func Find(root, gowork string) ([]*Module, error) {
	f := finder{root: root, gowork: gowork, uses: map[string][]string{}}
	f.add(cmp.Or(nearest(root, "go.mod"), root))
	// The go command reports an unreadable directory inside a module itself.
	directories, err := repo.List(context.Background(), root, root, f.enter)
	if err != nil {
		return nil, err
	}
	for _, directory := range directories {
		if directory.Has("go.work") {
			f.members(filepath.Join(directory.Dir, "go.work"))
		}
	}
	for _, members := range f.uses {
		for _, dir := range members {
			if repo.Contains(root, dir) {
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

func (f *finder) enter(directory *repo.Directory) bool {
	if directory.IsHidden() || strings.HasPrefix(filepath.Base(directory.Dir), "_") || directory.IsVendorOrTestdata() ||
		Owner(f.found, directory.Dir).ignoring(directory.Dir) || directory.IsForeign() {
		return false
	}
	if directory.Has("go.mod") {
		f.add(directory.Dir)
	}
	return true
}

// add records the module in dir, if there is one.
func (f *finder) add(dir string) {
	alreadyFound := slices.ContainsFunc(f.found, func(m *Module) bool { return m.Dir == dir })
	if alreadyFound || !isFile(filepath.Join(dir, "go.mod")) {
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
		work = nearest(dir, "go.work")
		if work != "" {
			work = filepath.Join(work, "go.work")
		}
	}
	if work != "" && work != "off" {
		// A go.work that does not parse keeps its modules, so that go reports it.
		members := f.members(work)
		isThisModule := func(member string) bool { return sameDir(member, dir) }
		if members == nil || slices.ContainsFunc(members, isThisModule) {
			module.Workspace = work
		}
		module.OutsideWorkspace = module.Workspace == ""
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
		members = append(members, repo.Abs(filepath.Dir(work), use.Path))
	}
	f.uses[work] = members
	return members
}

// ignoring applies the ignore directives of go.mod.
func (m *Module) ignoring(dir string) bool {
	if m == nil {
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
		// Like the go command, ignore a stray go.mod in the temporary directory.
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

func sameDir(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
