package gotest

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/repo"
)

// Impact works out which packages some changed files can affect. In doubt, it
// says that they do.
type Impact struct {
	engine   *Engine
	snapshot *inputs.Snapshot
	// embedded holds every file that some package embeds.
	embedded map[string]bool
}

// Impact prepares to judge changes to the given packages.
func (e *Engine) Impact(packages []*Package) *Impact {
	impact, seen := &Impact{e, e.newSnapshot(), map[string]bool{}}, map[*node]bool{}
	for _, p := range packages {
		if !p.Loaded() {
			continue
		}
		for _, n := range p.closure() {
			if !seen[n] && n.editable {
				for _, file := range n.source(n.EmbedFiles).Files {
					impact.embedded[file] = true
				}
			}
			seen[n] = true
		}
	}
	return impact
}

// On says why the changed files can affect a package, or nothing if they cannot.
func (im *Impact) On(p *Package, changed []string) string {
	if len(changed) == 0 {
		return ""
	}
	if !p.Loaded() {
		return "its module cannot be loaded"
	}
	closure := p.closure()
	if at := slices.IndexFunc(closure, func(n *node) bool { return n.Error != nil || n.incomplete }); at >= 0 {
		return closure[at].plainPath() + " cannot be loaded, so its imports are unknown"
	}
	closure = slices.DeleteFunc(closure, func(n *node) bool { return !n.editable })
	for _, file := range changed {
		if how := builtFrom(p, closure, file); how != "" {
			return im.engine.relative(file) + " changed, " + how
		}
	}
	if !p.HasTestFiles() {
		return ""
	}
	own, local := im.snapshot.SideEffects(p.ownSources()), im.snapshot.SideEffects(p.localSources())
	for _, file := range changed {
		if how := im.readBy(p, own, local, file); how != "" {
			return im.engine.relative(file) + " changed, " + how
		}
	}
	return ""
}

// builtFrom says how a file goes into a package's test binary, if it does.
func builtFrom(p *Package, closure []*node, file string) string {
	dir, name := filepath.Split(file)
	dir = filepath.Clean(dir)
	if isModuleFile(file) {
		if name == "modules.txt" {
			dir = filepath.Dir(dir)
		}
		if choosesVersions(p, closure, dir, strings.HasPrefix(name, "go.work")) {
			return "which chooses the versions that it is built with"
		}
		return ""
	}
	for _, n := range closure {
		// Going by folder catches deleted files, and those that a build tag now hides.
		compiled := n.Dir == dir && isSource(name) && (!strings.HasSuffix(name, "_test.go") || dir == p.Dir)
		if !compiled && !mayEmbed(n, file) {
			continue
		}
		if n.Dir == p.Dir {
			return "in the package itself"
		}
		return "in " + n.plainPath() + ", which it imports"
	}
	return ""
}

// choosesVersions reports whether a go.mod, or a go.work, in dir has a say in a binary.
func choosesVersions(p *Package, closure []*node, dir string, workspace bool) bool {
	if workspace {
		return repo.Contains(dir, p.Dir)
	}
	// In a workspace, any member's requirements choose the versions for all.
	if p.target.GOWORK != "off" && repo.Contains(p.target.Home, dir) {
		return true
	}
	// A go.mod that is new or gone lies between a package and its module's root.
	return slices.ContainsFunc(closure, func(n *node) bool {
		return n.Module != nil && repo.Contains(dir, n.Dir) && repo.Contains(filepath.Dir(n.Module.GoMod), dir)
	})
}

func isModuleFile(file string) bool {
	return slices.Contains([]string{"go.mod", "go.sum", "go.work", "go.work.sum"}, filepath.Base(file)) ||
		strings.HasSuffix(filepath.ToSlash(file), "/vendor/modules.txt")
}

func isSource(name string) bool {
	return slices.Contains([]string{".go", ".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".m", ".s", ".S", ".f", ".syso", ".swig", ".pgo"},
		filepath.Ext(name))
}

// mayEmbed goes by the patterns, which also match a file that was deleted.
func mayEmbed(n *node, file string) bool {
	inside, err := filepath.Rel(n.Dir, file)
	if err != nil || !repo.Contains(n.Dir, file) {
		return false
	}
	return slices.Contains(n.EmbedFiles, filepath.ToSlash(inside)) ||
		slices.ContainsFunc(slices.Concat(n.EmbedPatterns, n.TestEmbedPatterns, n.XTestEmbedPatterns), func(pattern string) bool {
			for part := inside; part != "."; part = filepath.Dir(part) {
				if matched, _ := filepath.Match(filepath.FromSlash(strings.TrimPrefix(pattern, "all:")), part); matched {
					return true
				}
			}
			return false
		})
}

// readBy says why a package's tests may read a file when they run.
func (im *Impact) readBy(p *Package, own, local inputs.SideEffects, file string) string {
	switch name := filepath.Base(file); {
	case repo.Contains(filepath.Join(p.Dir, "testdata"), file):
		return "in its testdata"
	case slices.ContainsFunc(own.Paths, func(literal string) bool {
		path := filepath.Join(p.Dir, literal)
		return path == file || filepath.Base(literal) == name && own.LeavesFolder
	}):
		return "and its source names that file"
	case own.Spawns && own.NamesBuildTool && !repo.Prose(file):
		return "and its tests run programs that can read any file"
	case repo.InTestdata(im.engine.relative(file)):
		if local.LeavesFolder || repo.Contains(p.Dir, file) {
			return "and its code may reach that folder"
		}
	case repo.Prose(file), isSource(name), isModuleFile(file):
	case !im.embedded[file] || local.LeavesFolder:
		return "and any test could read it"
	}
	return ""
}
