package gotest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"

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
	loaded := make([][]*Package, len(q.Targets))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, home := range q.Targets {
		group.Go(func() (err error) {
			t := &target{Target: home}
			loaded[i], err = e.loadTarget(groupCtx, t, q)
			if failed, ok := errors.AsType[*runner.CommandError](err); ok {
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

func (e *Engine) loadTarget(ctx context.Context, t *target, q Query) ([]*Package, error) {
	var tagged, untagged *graph
	var group errgroup.Group
	if t.goEnv = q.GoEnv; t.Dir != e.Cwd || t.OutsideWorkspace || q.GoEnv == nil {
		group.Go(func() (err error) {
			t.goEnv, err = ReadGoEnv(ctx, t.Dir, append(slices.Clip(e.Env), "GOWORK="+t.GOWORK))
			return err
		})
	}
	if q.Untagged != nil {
		group.Go(func() (err error) {
			untagged, err = e.list(ctx, t, t.Patterns, e.Flags.With("tags", *q.Untagged).ForLoading(), false)
			return err
		})
	}
	tagged, err := e.list(ctx, t, t.Patterns, e.Flags.ForLoading(), false)
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	if err := t.goEnv.CheckVersion(); err != nil {
		return nil, err
	}

	var packages []*Package
	shapes := newDigester(shapeOf)
	for _, n := range tagged.roots {
		if n.Error != nil && n.Name == "" && len(n.GoFiles)+len(n.TestGoFiles)+len(n.XTestGoFiles) == 0 && namesNothing(n, t) {
			return nil, fault.Usage("%s", n.Error.Err)
		}
		if n.Dir != "" && !q.Wanted(n.Dir, n.ImportPath) {
			continue
		}
		p := &Package{Suite: n.ImportPath, ImportPath: n.ImportPath, Dir: n.Dir, target: t}
		p.attach(tagged)
		if untagged != nil && (!p.HasTestFiles() || shapes.same(p.main, untagged.byPath[n.ImportPath+".test"]) && !p.brokenByTags(untagged)) {
			continue
		}
		p.readTests()
		p.Tests = e.Flags.Select(p.index.tests)
		if e.Flags.Repeats() == 0 {
			p.Tests = nil
		}
		if n.Dir == "" {
			p.Dir, p.loadProblem = t.Dir, &result.Problem{Stage: "build", Reason: "the packages cannot be found", Output: p.Unreadable}
		}
		packages = append(packages, p)
	}
	return packages, nil
}

// namesNothing tells a pattern that names no package from a package that is broken.
func namesNothing(n *node, t *target) bool {
	return slices.Contains(t.Foreign, n.ImportPath) || strings.HasPrefix(n.Error.Err, "no Go files in ")
}

// brokenByTags reports a package too broken to have a test binary to compare.
func (p *Package) brokenByTags(untagged *graph) bool {
	other := untagged.byPath[p.ImportPath]
	return other == nil || !slices.Equal(other.TestGoFiles, p.self.TestGoFiles) || !slices.Equal(other.XTestGoFiles, p.self.XTestGoFiles)
}

func (p *Package) attach(g *graph) {
	if self := g.byPath[p.ImportPath]; self != nil {
		p.self, p.main = self, g.byPath[p.ImportPath+".test"]
		if p.main != nil && !p.main.isTestMain() {
			p.main = nil
		}
	}
}

func (e *Engine) unloadable(t *target, failed *runner.CommandError) *Package {
	file := filepath.Join(t.Home, "go.mod")
	if t.GOWORK != "off" {
		file = t.GOWORK
	}
	p := &Package{Suite: e.relative(file), Dir: t.Home, target: t, Unreadable: strings.TrimSpace(failed.Output)}
	p.loadProblem = &result.Problem{Stage: "build", Reason: fmt.Sprintf("go cannot load the packages (%s)", failed.Exit.Status), Output: failed.Output}
	p.loadProblem.File, p.loadProblem.Line = e.firstPlace(failed.Output, t.Dir)
	return p
}

// compile gives the packages of a target their build IDs.
func (e *Run) compile(ctx context.Context, t *target, packages []*packageRun) {
	for _, batch := range batches(packages, func(p *packageRun) string { return p.ImportPath }) {
		// Without IDs a package is built afresh, and that reports the error.
		if g, err := e.list(ctx, t, importPaths(batch), e.Flags.ForLoading(), true); err == nil {
			for _, p := range batch {
				compiled := *p.Package
				compiled.attach(g)
				p.Package = &compiled
			}
		}
	}
}

func importPaths(packages []*packageRun) []string {
	paths := make([]string, len(packages))
	for i, p := range packages {
		paths[i] = p.ImportPath
	}
	return paths
}

// relative returns a path as the reports give it.
func (e *Engine) relative(path string) string {
	if inside, err := filepath.Rel(e.Root, path); err == nil && repo.Contains(e.Root, path) {
		path = inside
	}
	return filepath.ToSlash(path)
}
