package reach

import (
	"flag"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/graph"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	m.Run()
}

// files is a repository in memory. A directory's import path is its name, and those
// under lib represent another module.
type files map[string]string

func filesOf(archive string) files {
	all := files{}
	for _, file := range txtar.Parse([]byte(archive)).Files {
		all["/"+file.Name] = string(file.Data)
	}
	return all
}

func (f files) Digest(path string) digest.Digest { return digest.Of(f[path]) }
func (f files) Summary(path string) *Summary     { return Summarize([]byte(f[path])) }
func (f files) Unlisted(string) []string         { return nil }

func (f files) Below(dir string) (below []string) {
	for name := range f {
		if strings.HasPrefix(name, dir+"/") {
			below = append(below, name)
		}
	}
	return below
}

func (f files) Library(p *graph.Package, _ digest.Digest) (summaries []*Summary) {
	for _, name := range p.Paths(p.GoFiles) {
		summaries = append(summaries, f.Summary(name))
	}
	return summaries
}

func (files) Get(_ digest.Digest, compute func() SideEffects) SideEffects { return compute() }

// model returns the repository's model, and its package p.
func (f files) model() (*Model, *graph.Package) {
	packages := map[string]*graph.Package{}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		dir := path.Dir(name)
		base := path.Base(name)
		if path.Ext(base) != ".go" {
			continue
		}
		if packages[dir[1:]] == nil {
			packages[dir[1:]] = &graph.Package{
				Listed:   graph.Listed{ImportPath: dir[1:], Dir: dir},
				Editable: !strings.HasPrefix(dir, "/lib"),
			}
		}
		p := packages[dir[1:]]
		var imports []string
		for _, imported := range f.Summary(name).Imports {
			imports = append(imports, imported.Path)
		}
		switch {
		case strings.HasSuffix(base, "_test.go"):
			p.TestGoFiles = append(p.TestGoFiles, base)
			p.TestImports = append(p.TestImports, imports...)
			continue
		case slices.Contains(imports, "C"):
			p.CgoFiles = append(p.CgoFiles, base)
		default:
			p.GoFiles = append(p.GoFiles, base)
		}
		clause := f[name][strings.Index(f[name], "package "):]
		p.Name = strings.TrimSuffix(strings.Fields(clause)[1], ";")
		p.Imports = append(p.Imports, imports...)
		if _, embeds := f[dir+"/data.txt"]; embeds {
			p.EmbedFiles = []string{"data.txt"}
		}
	}
	for name, imports := range map[string][]string{
		"errors": nil, "fmt": {"errors"}, "image/png": nil,
		"os": nil, "os/exec": nil, "path/filepath": nil, "syscall": nil, "unsafe": nil,
	} {
		packages[name] = &graph.Package{Listed: graph.Listed{
			ImportPath: name, Name: path.Base(name), Imports: imports, Standard: true, DepOnly: true,
		}}
	}
	return New(graph.New(packages), f), packages["p"]
}
