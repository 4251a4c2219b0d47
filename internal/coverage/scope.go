package coverage

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
)

// Scope says which Go files count: the repository's own, less generated and excluded ones.
// It is safe for concurrent use.
type Scope struct {
	config *config.Config
	// modules has the longest path first.
	modules            []*modules.Module
	included, excluded modules.Patterns
	// files holds a *sourceFile for each name that has been asked about, and nil for one that does not count.
	files sync.Map
}

// sourceFile is a file that counts.
type sourceFile struct {
	// path is relative to the root.
	path, importPath string
	isMain           bool
}

// NewScope returns the scope of a repository with these modules.
func NewScope(c *config.Config, found []*modules.Module) *Scope {
	s := &Scope{
		config:   c,
		included: modules.ParsePatterns(c.Root, c.Coverage.Packages),
		excluded: modules.ParseTrees(c.Root, c.Coverage.Exclude),
	}
	s.modules = slices.DeleteFunc(slices.Clone(found), func(m *modules.Module) bool {
		return m.Path == "" || c.Excludes(m.Dir) || s.excluded.Cover(m)
	})
	slices.SortStableFunc(s.modules, func(a, b *modules.Module) int { return len(b.Path) - len(a.Path) })
	return s
}

// patterns returns a value for -coverpkg that takes in every module.
func (s *Scope) patterns() string {
	var patterns []string
	for _, m := range s.modules {
		isInside := func(other *modules.Module) bool { return strings.HasPrefix(m.Path, other.Path+"/") }
		if !slices.ContainsFunc(s.modules, isInside) {
			patterns = append(patterns, m.Path+"/...")
		}
	}
	slices.Sort(patterns)
	return strings.Join(slices.Compact(patterns), ",")
}

// file returns the file that a profile calls name, or nil if it does not count.
func (s *Scope) file(name string) *sourceFile {
	known, ok := s.files.Load(name)
	if !ok {
		known, _ = s.files.LoadOrStore(name, s.find(name))
	}
	return known.(*sourceFile)
}

func (s *Scope) find(name string) *sourceFile {
	// A program that was built from a list of files names them by their paths.
	if filepath.IsAbs(name) {
		name = s.importName(name)
	}
	for _, m := range s.modules {
		if rest, inside := strings.CutPrefix(name, m.Path+"/"); inside {
			if file := s.read(filepath.Join(m.Dir, rest), path.Dir(name)); file != nil {
				return file
			}
		}
	}
	return nil
}

// importName returns the name of a file in the innermost module that holds it.
func (s *Scope) importName(file string) (name string) {
	innermost := ""
	for _, m := range s.modules {
		if repo.Contains(m.Dir, file) && len(m.Dir) > len(innermost) {
			innermost = m.Dir
			name = m.Path + "/" + repo.Rel(m.Dir, file)
		}
	}
	return name
}

func (s *Scope) read(file, importPath string) *sourceFile {
	c := s.config
	dir := filepath.Dir(file)
	relative := repo.Rel(c.Root, file)
	included := repo.Contains(c.Root, file) && (len(s.included) == 0 || s.included.Match(dir, importPath))
	excluded := s.excluded.Match(dir, importPath) || config.Globs(c.Coverage.Exclude).Match(relative) || c.Excludes(dir)
	if !included || excluded || repo.InTestdata(relative) {
		return nil
	}
	// This fails for a dependency whose path only starts with that of a module here.
	header, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.PackageClauseOnly|parser.ParseComments)
	if err != nil || ast.IsGenerated(header) {
		return nil
	}
	return &sourceFile{path: relative, importPath: importPath, isMain: header.Name.Name == "main"}
}

// narrow returns the part of a profile that counts, with each file under its import path.
func (s *Scope) narrow(p *Profile) *Profile {
	narrowed := &Profile{mode: "set"}
	for b, count := range p.counts {
		if file := s.file(b.file); file != nil {
			if filepath.IsAbs(b.file) {
				b.file = file.importPath + "/" + path.Base(file.path)
			}
			narrowed.count(b, count)
		}
	}
	return narrowed
}

// programIn returns the import path of the main package in a profile, if it counts.
func (s *Scope) programIn(p *Profile) string {
	for b := range p.counts {
		if file := s.file(b.file); file != nil && file.isMain {
			return file.importPath
		}
	}
	return ""
}
