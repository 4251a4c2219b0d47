package graph

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/mod/modfile"
	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// IsSource reports whether the go command looks at a file of this name in a package's directory.
func IsSource(name string) bool {
	switch filepath.Ext(name) {
	case ".go", ".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".hxx", ".m", ".s", ".S", ".sx",
		".f", ".F", ".for", ".f90", ".syso", ".swig", ".swigcxx", ".pgo":
		return name[0] != '.' && name[0] != '_'
	}
	return false
}

// candidateDirs returns the directories with Go files that the patterns could match.
func (l *Loader) candidateDirs(ctx context.Context) (found []string, err error) {
	for _, pattern := range l.Patterns {
		dir, wildcard := strings.CutSuffix(pattern, string(filepath.Separator)+"...")
		if !filepath.IsAbs(dir) {
			continue
		}
		// Test data holds no packages, but the snapshot has to see it before the tests do.
		dirs, _ := l.Files.List(ctx, dir, func(f *repo.Directory) bool {
			name := filepath.Base(f.Dir)
			wanted := wildcard || repo.InTestdata(f.Dir+"/")
			skippedByGo := name[0] == '.' || name[0] == '_' || f.Has("go.mod") || f.Dir == filepath.Join(dir, "vendor")
			return wanted && !skippedByGo
		})
		for _, f := range dirs {
			if !repo.InTestdata(f.Dir[len(dir):]+"/") && slices.ContainsFunc(f.Files, isGoFile) {
				found = append(found, f.Dir)
			}
		}
	}
	return found, ctx.Err()
}

func isGoFile(file fs.DirEntry) bool { return filepath.Ext(file.Name()) == ".go" }

// outlines digests what the go command reads in the candidate directories and in
// those of the graph's editable packages.
func (l *Loader) outlines(candidates []string, g *Graph) map[string]digest.Digest {
	packages := make(map[string]*Package, len(candidates))
	for _, dir := range candidates {
		packages[dir] = &Package{}
	}
	for _, p := range g.Packages {
		if p.Editable {
			packages[p.Dir] = p
		}
	}
	var mu sync.Mutex
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	outlines := make(map[string]digest.Digest, len(packages))
	for dir, p := range packages {
		group.Go(func() error {
			outline := l.outline(dir, p)
			mu.Lock()
			defer mu.Unlock()
			outlines[dir] = outline
			return nil
		})
	}
	_ = group.Wait()
	return outlines
}

func (l *Loader) outline(dir string, p *Package) (outline digest.Digest) {
	for _, name := range l.Files.Names(dir) {
		switch path := filepath.Join(dir, name); {
		case !IsSource(name):
		case filepath.Ext(name) == ".go" && !p.Vendored() && !p.Standard:
			outline.Add(l.Outline(path).With(name))
		default:
			outline.Add(l.Files.File(path).Digest.With(name))
		}
	}
	// A new go.mod between the module's root and the package moves the package to another module.
	if p.Module != nil {
		for above := dir; above != p.Module.Dir && repo.Contains(p.Module.Dir, above); above = filepath.Dir(above) {
			outline.Add(l.Files.File(filepath.Join(above, "go.mod")).Digest)
		}
	}
	for _, path := range embedCandidates(p) {
		outline.Add(digest.Of(path))
	}
	return outline
}

// embedCandidates returns the files and directories that the package's patterns match, with all below them.
func embedCandidates(p *Package) (paths []string) {
	for _, pattern := range slices.Concat(p.EmbedPatterns, p.TestEmbedPatterns, p.XTestEmbedPatterns) {
		matches, _ := fs.Glob(os.DirFS(p.Dir), strings.TrimPrefix(pattern, "all:"))
		for _, match := range p.Paths(matches) {
			_ = filepath.WalkDir(match, func(path string, entry fs.DirEntry, _ error) error {
				// The go command embeds no link, so one must not be mistaken for the file that it replaced.
				paths = append(paths, path)
				if entry != nil && entry.Type()&fs.ModeSymlink != 0 {
					paths = append(paths, filepath.Dir(path))
				}
				return nil
			})
		}
	}
	return paths
}

// MayEmbed reports whether embed patterns match a file, even one that was deleted.
func MayEmbed(p *Package, patterns []string, file string) bool {
	return repo.Contains(p.Dir, file) && slices.ContainsFunc(patterns, func(pattern string) bool {
		for part := filepath.FromSlash(repo.Rel(p.Dir, file)); part != "."; part = filepath.Dir(part) {
			if matched, _ := filepath.Match(filepath.FromSlash(strings.TrimPrefix(pattern, "all:")), part); matched {
				return true
			}
		}
		return false
	})
}

// SourcesUntouched reports whether a directory's source files are as they were when the snapshot began.
func SourcesUntouched(files *snapshot.Snapshot, dir string) bool {
	return files.SameNames(dir, IsSource) && !slices.ContainsFunc(files.Names(dir), func(name string) bool {
		return IsSource(name) && !files.Untouched(filepath.Join(dir, name))
	})
}

// EmbedsUntouched reports the same of all that a package embeds.
func EmbedsUntouched(files *snapshot.Snapshot, p *Package) bool {
	paths := append(embedCandidates(p), p.Paths(p.EmbedFiles, p.TestEmbedFiles, p.XTestEmbedFiles)...)
	return !slices.ContainsFunc(paths, func(path string) bool { return !files.Untouched(path) })
}

// ModuleFiles returns the files that choose a target's versions, whether or not they exist.
func ModuleFiles(t *modules.Target) []string {
	// A vendor directory is used, or refused, even without its list of modules.
	files := []string{filepath.Join(t.Home, "vendor"), filepath.Join(t.Home, "vendor", "modules.txt")}
	members := []string{t.Home}
	replaced := func(dir string, replacements []*modfile.Replace) {
		for _, r := range replacements {
			if r.New.Version == "" {
				files = append(files, filepath.Join(repo.Abs(dir, r.New.Path), "go.mod"))
			}
		}
	}
	if t.GOWORK != "off" {
		files = append(files, t.GOWORK, t.GOWORK+".sum")
		members = nil
		data, _ := os.ReadFile(t.GOWORK)
		if work, err := modfile.ParseWork(t.GOWORK, data, nil); err == nil {
			for _, use := range work.Use {
				members = append(members, repo.Abs(t.Home, use.Path))
			}
			replaced(t.Home, work.Replace)
		}
	}
	for _, dir := range members {
		files = append(files, filepath.Join(dir, "go.mod"), filepath.Join(dir, "go.sum"))
		data, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
		if module, err := modfile.Parse("go.mod", data, nil); err == nil {
			replaced(dir, module.Replace)
		}
	}
	return files
}
