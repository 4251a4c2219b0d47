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
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
)

// Query says which packages to load.
type Query struct {
	Targets []*modules.Target
	// Wanted filters the packages that the targets' patterns match.
	Wanted func(dir, importPath string) bool
	// Untagged, if set, are the build tags without the tier's own. Only the
	// packages whose test binary the difference changes are then loaded.
	Untagged *string
	// GoEnv, if set, is that of the working directory.
	GoEnv gocmd.Env
}

// Load finds packages and their tests, sorted by name. A module that cannot be
// loaded is among them, as a package that fails.
func (t *Tester) Load(ctx context.Context, q Query) ([]*Package, error) {
	source := newWorkTree(ctx, t.options)
	loaded := make([][]*Package, len(q.Targets))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, module := range q.Targets {
		group.Go(func() (err error) {
			target := &target{options: t.options, module: module, source: source}
			loaded[i], err = target.load(groupCtx, q)
			if failed, ok := errors.AsType[*proc.CommandError](err); ok {
				loaded[i] = []*Package{target.unloadable(failed)}
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	packages := slices.Concat(loaded...)
	slices.SortFunc(packages, func(a, b *Package) int {
		return cmp.Or(cmp.Compare(a.Suite, b.Suite), cmp.Compare(a.Dir, b.Dir))
	})
	for i := 1; i < len(packages); i++ {
		if p := packages[i]; p.Loaded() && p.ImportPath == packages[i-1].ImportPath {
			p.Suite += " (" + t.options.relative(p.Dir) + ")"
		}
	}
	return packages, nil
}

func (t *target) load(ctx context.Context, q Query) (packages []*Package, err error) {
	if err := t.readGoEnv(ctx, q.GoEnv); err != nil {
		return nil, err
	}
	var untagged *graph.Graph
	var group errgroup.Group
	if q.Untagged != nil {
		group.Go(func() (err error) {
			untagged, err = t.loadGraph(ctx, t.options.Flags.With("tags", *q.Untagged))
			return err
		})
	}
	t.graph, err = t.loadGraph(ctx, t.options.Flags)
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	t.model = reach.New(t.graph, t.source)
	t.settings = t.readSettings()
	t.moduleFiles = graph.ModuleFiles(t.module)
	t.editableModules = sync.OnceValue(t.findEditableModules)
	t.declaredPatterns = parseDeclaredPatterns(t.options)

	for _, n := range t.graph.Packages {
		if n.DepOnly {
			continue
		}
		if t.isUnmatchedPattern(n) {
			return nil, fault.Usage("%s", n.Error.Err)
		}
		wanted := n.Dir == "" || q.Wanted(n.Dir, n.ImportPath)
		if wanted && (untagged == nil || changedByTags(n, t.graph, untagged)) {
			packages = append(packages, t.newPackage(n))
		}
	}
	return packages, nil
}

// readGoEnv asks the go command, unless the settings of the working directory apply.
func (t *target) readGoEnv(ctx context.Context, inCwd gocmd.Env) (err error) {
	o := t.options
	t.goEnv = inCwd
	if inCwd == nil || t.module.Dir != o.Cwd || t.module.OutsideWorkspace {
		t.goEnv, err = gocmd.ReadEnv(ctx, o.Go, t.module.Dir, o.Env.With("GOWORK="+t.module.GOWORK))
		if err != nil {
			return err
		}
	}
	return t.goEnv.CheckVersion()
}

func (t *target) newPackage(n *graph.Package) *Package {
	p := &Package{Suite: n.ImportPath, ImportPath: n.ImportPath, Dir: n.Dir, Unreadable: n.TestError, target: t, node: n}
	p.parent = sync.OnceValue(p.findParent)
	p.effects = sync.OnceValue(func() reach.Effects { return t.model.Effects(n, t.source.startUps()) })
	if n.Error != nil {
		p.Unreadable = n.Error.Err
	}
	if flags := t.options.Flags; flags.Repeats() > 0 {
		p.Tests = flags.Select(n.Tests.Names)
	}
	if n.Dir == "" {
		p.Dir = t.module.Dir
		p.loadProblem = &result.Problem{Stage: "build", Reason: "the packages cannot be found", Output: p.Unreadable}
	}
	return p
}

// loadGraph starts from the graph of the last run with the same settings.
func (t *target) loadGraph(ctx context.Context, flags *goflags.Flags) (*graph.Graph, error) {
	loader := graph.Loader{
		Target:   t.module,
		Files:    t.source.files,
		Outline:  t.source.outline,
		Released: version.IsValid(t.goEnv.Release()),
		List: func(ctx context.Context, patterns []string) (io.Reader, error) {
			return t.tool().Output(ctx, slices.Concat(graph.ListArgs(), flags.ForLoading(), patterns))
		},
	}
	// These flags name files that the go command reads in place of the repository's.
	if flags.On("overlay") || flags.On("modfile") {
		g, _, err := loader.Load(ctx, nil)
		return g, err
	}
	key := modelKey(slices.Concat(
		[]string{"graph", t.options.Root, t.module.Dir, t.module.GOWORK, t.goEnv["GOROOT"], t.goEnv["GOMODCACHE"]},
		graph.ListArgs(), t.module.Patterns, flags.ForLoading(), flags.Foreign, t.goEnv.BuildSettings(),
	)...)
	earlier := &graph.Saved{}
	if !t.options.Cache.LoadValue(key, earlier) {
		earlier = nil
	}
	g, save, err := loader.Load(ctx, earlier)
	if save != nil {
		t.options.Cache.SaveValue(key, save)
	}
	return g, err
}

// isUnmatchedPattern tells a pattern that names no package from a package that is broken.
func (t *target) isUnmatchedPattern(n *graph.Package) bool {
	if n.Error == nil || n.Name != "" || len(n.GoFiles) > 0 || n.HasTestFiles() {
		return false
	}
	return slices.Contains(t.module.Foreign, n.ImportPath) || strings.HasPrefix(n.Error.Err, "no Go files in ")
}

// changedByTags reports whether a package has a test binary, and one of other files than without the tags.
func changedByTags(n *graph.Package, tagged, untagged *graph.Graph) bool {
	if !n.HasTestFiles() {
		return false
	}
	other := untagged.Lookup(n.ImportPath)
	return other == nil || namesInBinary(tagged, n) != namesInBinary(untagged, other)
}

// namesInBinary covers the names of the files that go into a package's test binary.
func namesInBinary(g *graph.Graph, p *graph.Package) digest.Digest {
	names := digest.Of(slices.Concat(p.TestGoFiles, p.XTestGoFiles)...)
	members, _ := g.TestClosure(p)
	for index := range members.Members() {
		q := g.Packages[index]
		names.Add(digest.Of(q.ImportPath).With(slices.Concat(q.GoFiles, q.CgoFiles, q.OtherSources(), q.EmbedFiles)...))
	}
	return names
}

func (t *target) unloadable(failed *proc.CommandError) *Package {
	file := filepath.Join(t.module.Home, "go.mod")
	if t.module.GOWORK != "off" {
		file = t.module.GOWORK
	}
	place := locate.InBuildOutput(t.options.Root, t.module.Dir, failed.Output)
	return &Package{
		Suite:      t.options.relative(file),
		Dir:        t.module.Home,
		Unreadable: strings.TrimSpace(failed.Output),
		target:     t,
		loadProblem: &result.Problem{
			Stage:  "build",
			Reason: fmt.Sprintf("go cannot load the packages (%s)", failed.Exit.Status),
			Output: failed.Output,
			File:   place.File,
			Line:   place.Line,
		},
	}
}
