package gotest

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/build"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/graph"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo/modules"
)

// target is a workspace or module as one Load found it.
type target struct {
	options *Options
	module  *modules.Target
	source  *workTree

	goEnv    gocmd.Env
	settings settings
	// moduleFiles choose the versions.
	moduleFiles []string
	graph       *graph.Graph
	model       *reach.Model

	editableModules func() []string
	// declaredPatterns holds the keys of Options.DeclaredInputs, parsed.
	declaredPatterns map[string]modules.Pattern
}

// tool returns the go command for this target. GOFLAGS has been folded into
// the flags; a blank value keeps go from falling back on its saved one.
func (t *target) tool() gocmd.Tool {
	o := t.options
	return gocmd.Tool{
		Runner:  o.Go,
		Dir:     t.module.Dir,
		Env:     o.Env.With("GOWORK="+t.module.GOWORK, "GOFLAGS="+strings.Join(o.Flags.Foreign, " ")+" "),
		TempDir: o.Cache.Scratch,
	}
}

func (t *target) builder() *build.Builder {
	o := t.options
	return &build.Builder{
		Go:    t.tool(),
		Flags: o.Flags,
		Cache: o.Cache,
		Self:  o.Self,
		Emit:  o.buildEmit,
		Name:  t.module.Home,
	}
}

// linked returns the packages in a package's test binary.
func (t *target) linked(p *graph.Package) (packages []*graph.Package) {
	members, _ := t.graph.TestClosure(p)
	for index := range members.Members() {
		packages = append(packages, t.graph.Packages[index])
	}
	return packages
}

// findEditableModules returns the directories of the modules that are used as they are on disk.
func (t *target) findEditableModules() (dirs []string) {
	for _, p := range t.graph.Packages {
		if p.Editable && p.Module != nil && p.Module.Dir != "" && !slices.Contains(dirs, p.Module.Dir) {
			dirs = append(dirs, p.Module.Dir)
		}
	}
	return dirs
}

func (t *target) newChecker() *inputs.Checker {
	return &inputs.Checker{Files: t.source.files, IgnoredVariables: t.options.IgnoredVariables}
}

// editedSinceLoad reports whether the go command may have built a package's tests
// from other source than their keys were made from.
func (t *target) editedSinceLoad(p *graph.Package) bool {
	files := t.source.files
	touched := func(path string) bool { return !files.Untouched(path) && !files.NeverExisted(path) }
	touchedSource := func(path string) bool { return graph.IsSource(filepath.Base(path)) && touched(path) }
	for _, q := range t.linked(p) {
		if !q.Editable {
			continue
		}
		if !graph.SourcesUntouched(files, q.Dir) || !graph.EmbedsUntouched(files, q) {
			return true
		}
		// C and assembly can include the files of subdirectories.
		if len(q.CgoFiles)+len(q.SFiles) > 0 && slices.ContainsFunc(t.source.Below(q.Dir), touchedSource) {
			return true
		}
	}
	return slices.ContainsFunc(t.moduleFiles, touched)
}
