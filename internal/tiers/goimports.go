package tiers

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/resource"
)

// goImports returns what the Go code at or below an absolute path is built from, beyond
// the module cache. It returns nothing for a path with no Go code.
func goImports(ctx context.Context, req Request, absolute string) ([]resource.Path, error) {
	dir, pattern := goPatternAt(absolute)
	if pattern == "" {
		return nil, nil
	}
	all, err := req.Workspace.Modules()
	if err != nil {
		return nil, err
	}
	env := req.Host.Env.With("PWD=" + dir)
	var paths []resource.Path
	if owner := modules.Owner(all, dir); owner != nil && owner.OutsideWorkspace {
		env = env.With("GOWORK=off")
	} else if owner != nil && owner.Workspace != "" {
		paths = append(paths, resource.Path{Absolute: owner.Workspace})
	}
	var listed bytes.Buffer
	args := []string{"list", "-e", "-deps", "-json=Dir,Standard,Module,EmbedPatterns", pattern}
	if err := (gocmd.OnPath{}).Run(ctx, gocmd.Command{Args: args, Dir: dir, Env: env, Stdout: &listed}); err != nil {
		return nil, err
	}
	for decoder := json.NewDecoder(&listed); decoder.More(); {
		var pkg listedPackage
		if err := decoder.Decode(&pkg); err != nil {
			return nil, err
		}
		paths = append(paths, pkg.paths(req.Config.Root)...)
	}
	return paths, nil
}

// goPatternAt returns a directory and a pattern for go list, or no pattern if the path holds no Go code.
func goPatternAt(absolute string) (dir, pattern string) {
	if filepath.Ext(absolute) == ".go" && !strings.ContainsAny(absolute, wildcards) {
		return filepath.Dir(absolute), filepath.Base(absolute)
	}
	err := filepath.WalkDir(absolute, func(file string, _ fs.DirEntry, err error) error {
		if filepath.Ext(file) == ".go" {
			pattern = "./..."
			return fs.SkipAll
		}
		return err
	})
	debuglog.Dropped(err, "look for Go code in setup_inputs")
	return absolute, pattern
}

// listedPackage is what go list says of a package.
type listedPackage struct {
	Dir           string
	Standard      bool
	Module        *listedModule
	EmbedPatterns []string
}

type listedModule struct {
	Version, GoMod string
	Replace        *listedModule
}

// paths are none for a package of the module cache, whose version go.mod gives.
func (p listedPackage) paths(root string) (paths []resource.Path) {
	module := cmp.Or(p.Module, &listedModule{})
	module = cmp.Or(module.Replace, module)
	vendored := repo.Contains(root, p.Dir) && slices.Contains(strings.Split(repo.Rel(root, p.Dir), "/"), "vendor")
	if p.Standard || p.Dir == "" || (module.Version != "" && !vendored) {
		return nil
	}
	if module.Version == "" && module.GoMod != "" {
		paths = append(paths, resource.Path{Absolute: module.GoMod})
		paths = append(paths, resource.Path{Absolute: filepath.Join(filepath.Dir(module.GoMod), "go.sum")})
	}
	var embedded config.Globs
	for _, pattern := range p.EmbedPatterns {
		embedded = append(embedded, strings.TrimPrefix(pattern, "all:"))
	}
	isNotBuilt := func(file string) bool {
		isSource := filepath.Dir(file) == p.Dir && sourceFile.MatchString(file) && !strings.HasSuffix(file, "_test.go")
		return !isSource && !embedded.Match(repo.Rel(p.Dir, file))
	}
	return append(paths, resource.Path{Absolute: p.Dir, Ignores: isNotBuilt})
}

// sourceFile matches what the go command compiles or links in a package's directory.
var sourceFile = regexp.MustCompile(`\.(go|c|cc|cpp|cxx|h|hh|hpp|hxx|m|s|S|sx|f|F|for|f90|swig|swigcxx|syso)$`)
