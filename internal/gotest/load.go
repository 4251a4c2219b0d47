package gotest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/version"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"

	"github.com/plextest/plextest/internal/repo"
)

// Query says which packages to load.
type Query struct {
	Targets []*modules.Target
	// Wanted has the last word on each package that the targets' patterns match.
	Wanted func(dir, importPath string) bool
	// Untagged, if set, are the build tags without the tier's own. Only the
	// packages whose test binary the difference changes are then loaded.
	Untagged *string
	// GoEnv is that of the working folder.
	GoEnv GoEnv
}

// Load finds packages and their tests, sorted by name. A module that cannot be
// loaded stands among them as a package that fails.
func (e *Engine) Load(ctx context.Context, q Query) ([]*Package, error) {
	source := e.newWorkTree(ctx)
	loaded := make([][]*Package, len(q.Targets))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, home := range q.Targets {
		group.Go(func() (err error) {
			t := &target{Target: home, source: source}
			loaded[i], err = e.loadTarget(groupCtx, t, q)
			if failed, ok := errors.AsType[*proc.CommandError](err); ok {
				loaded[i], err = []*Package{e.unloadable(t, failed)}, nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	packages := slices.Concat(loaded...)
	slices.SortFunc(packages, func(a, b *Package) int { return cmp.Or(cmp.Compare(a.Suite, b.Suite), cmp.Compare(a.Dir, b.Dir)) })
	for i := 1; i < len(packages); i++ {
		if p := packages[i]; p.Loaded() && p.ImportPath == packages[i-1].ImportPath {
			p.Suite += " (" + e.relative(p.Dir) + ")"
		}
	}
	return packages, nil
}

func (e *Engine) loadTarget(ctx context.Context, t *target, q Query) (packages []*Package, err error) {
	if t.goEnv = q.GoEnv; t.Dir != e.Cwd || t.OutsideWorkspace || q.GoEnv == nil {
		if t.goEnv, err = ReadGoEnv(ctx, t.Dir, append(slices.Clip(e.Env), "GOWORK="+t.GOWORK)); err != nil {
			return nil, err
		}
	}
	if err := t.goEnv.CheckVersion(); err != nil {
		return nil, err
	}
	var untagged *graph.Graph
	var group errgroup.Group
	if q.Untagged != nil {
		group.Go(func() (err error) {
			untagged, err = e.loadGraph(ctx, t, e.Flags.With("tags", *q.Untagged))
			return err
		})
	}
	t.graph, err = e.loadGraph(ctx, t, e.Flags)
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	t.model, t.settings, t.moduleFiles = reach.New(t.graph, t.source), e.settingsOf(t), graph.ModuleFiles(t.Target)

	for _, n := range t.graph.Packages {
		if n.DepOnly {
			continue
		}
		if n.Error != nil && n.Name == "" && len(n.GoFiles)+len(n.TestGoFiles)+len(n.XTestGoFiles) == 0 && namesNothing(n, t) {
			return nil, fault.Usage("%s", n.Error.Err)
		}
		if (n.Dir == "" || q.Wanted(n.Dir, n.ImportPath)) && (untagged == nil || changedByTags(n, t.graph, untagged)) {
			packages = append(packages, e.newPackage(t, n))
		}
	}
	return packages, nil
}

func (e *Engine) newPackage(t *target, n *graph.Package) *Package {
	p := &Package{Suite: n.ImportPath, ImportPath: n.ImportPath, Dir: n.Dir, Unreadable: n.TestError, target: t, node: n}
	if n.Error != nil {
		p.Unreadable = n.Error.Err
	}
	if e.Flags.Repeats() > 0 {
		p.Tests = e.Flags.Select(n.Tests.Names)
	}
	if n.Dir == "" {
		p.Dir, p.loadProblem = t.Dir, &result.Problem{Stage: "build", Reason: "the packages cannot be found", Output: p.Unreadable}
	}
	return p
}

// loadGraph starts from the graph of the last run with the same settings.
func (e *Engine) loadGraph(ctx context.Context, t *target, flags *goflags.Flags) (*graph.Graph, error) {
	loader := graph.Loader{
		Target: t.Target, Files: t.source.files, Outline: t.source.outline, Released: version.IsValid(t.goEnv.Release()),
		List: func(ctx context.Context, patterns []string) (io.Reader, error) {
			return e.goOutput(ctx, t, slices.Concat(graph.ListArgs(), flags.ForLoading(), patterns))
		},
	}
	// These flags name files that the go command reads in place of the repository's.
	if flags.On("overlay") || flags.On("modfile") {
		g, _, err := loader.Load(ctx, nil)
		return g, err
	}
	key := modelKey(slices.Concat([]string{"graph", e.Root, t.Dir, t.GOWORK, t.goEnv["GOROOT"], t.goEnv["GOMODCACHE"]},
		graph.ListArgs(), t.Patterns, flags.ForLoading(), flags.Foreign, t.goEnv.settings())...)
	earlier := &graph.Saved{}
	if !e.Cache.LoadValue(key, earlier) {
		earlier = nil
	}
	g, save, err := loader.Load(ctx, earlier)
	if save != nil {
		e.Cache.SaveValue(key, save)
	}
	return g, err
}

// namesNothing tells a pattern that names no package from a package that is broken.
func namesNothing(n *graph.Package, t *target) bool {
	return slices.Contains(t.Foreign, n.ImportPath) || strings.HasPrefix(n.Error.Err, "no Go files in ")
}

// changedByTags reports whether a package has a test binary, and one of other files than without the tags.
func changedByTags(n *graph.Package, tagged, untagged *graph.Graph) bool {
	filesInTest := func(g *graph.Graph, p *graph.Package) digest.Digest {
		files := digest.Of(slices.Concat(p.TestGoFiles, p.XTestGoFiles)...)
		members, _ := g.InTestOf(p)
		for place := range members.Members() {
			q := g.Packages[place]
			files.Add(digest.Of(q.ImportPath).With(slices.Concat(q.GoFiles, q.CgoFiles, q.OtherSources(), q.EmbedFiles)...))
		}
		return files
	}
	other := untagged.Lookup(n.ImportPath)
	return n.HasTestFiles() && (other == nil || filesInTest(tagged, n) != filesInTest(untagged, other))
}

func (e *Engine) unloadable(t *target, failed *proc.CommandError) *Package {
	file := filepath.Join(t.Home, "go.mod")
	if t.GOWORK != "off" {
		file = t.GOWORK
	}
	p := &Package{Suite: e.relative(file), Dir: t.Home, target: t, Unreadable: strings.TrimSpace(failed.Output)}
	p.loadProblem = &result.Problem{Stage: "build", Reason: fmt.Sprintf("go cannot load the packages (%s)", failed.Exit.Status), Output: failed.Output}
	p.loadProblem.File, p.loadProblem.Line = e.firstPlace(failed.Output, t.Dir)
	return p
}

// relative returns a path as the reports give it.
func (e *Engine) relative(path string) string {
	if inside, err := filepath.Rel(e.Root, path); err == nil && repo.Contains(e.Root, path) {
		path = inside
	}
	return filepath.ToSlash(path)
}
