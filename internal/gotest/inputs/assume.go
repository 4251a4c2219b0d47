package inputs

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/repo"
)

// Package is what is known of a package's tests without running them.
type Package struct {
	Dir     string
	Effects reach.Effects
	// Modules are the directories of the modules that are used as they are on disk, and so can be edited.
	Modules []string
	// Declared, unless it is nil, holds the paths and globs that cache.inputs gives for it.
	// They replace the files that would be assumed.
	Declared []string
}

// collector gathers the inputs of one package.
type collector struct {
	checker *Checker
	pkg     Package
	// roots are the repository, and the modules outside it.
	roots []string
	found map[Input]bool
}

func (c *Checker) newCollector(pkg Package) *collector {
	roots := []string{c.Files.Top()}
	for _, dir := range slices.Sorted(slices.Values(pkg.Modules)) {
		if !containsAny(roots, dir) {
			roots = append(roots, dir)
		}
	}
	return &collector{checker: c, pkg: pkg, roots: roots, found: map[Input]bool{}}
}

func containsAny(dirs []string, path string) bool {
	return slices.ContainsFunc(dirs, func(dir string) bool { return repo.Contains(dir, path) })
}

// sorted puts the narrow inputs first: they are the cheaper to check, and the better explanation.
func (o *collector) sorted() []Input {
	order := []Kind{variable, opened, examined, program, named, tree, environment, nearby, links, data, everything}
	return slices.SortedFunc(maps.Keys(o.found), func(a, b Input) int {
		byKind := cmp.Compare(slices.Index(order, a.Kind), slices.Index(order, b.Kind))
		return cmp.Or(byKind, cmp.Compare(a.String(), b.String()))
	})
}

func (o *collector) add(kind Kind, name string) { o.found[Input{Kind: kind, Name: name}] = true }

// addPath adds a path by its name from the root, which moves with the checkout.
func (o *collector) addPath(kind Kind, path string) {
	o.found[o.fileInput(kind, repo.Rel(o.checker.Files.Root, path))] = true
}

func (o *collector) fileInput(kind Kind, name string) Input {
	return Input{Kind: kind, Name: name, Timed: o.pkg.Effects.ReadsTimes && !kind.isAssumed() && kind != tree}
}

var globSpecial = regexp.MustCompile(`[*?\[\]{}\\]`)

// addAnywhere adds what a relative path can mean from any directory of the repository. It is
// needed only where declared inputs have replaced every file.
func (o *collector) addAnywhere(name string) {
	name = filepath.ToSlash(filepath.Clean(name)) + "/"
	for strings.HasPrefix(name, "../") {
		name = name[len("../"):]
	}
	if o.pkg.Declared == nil || name == "" || name == "./" || name[0] == '/' {
		return
	}
	glob := "**/" + globSpecial.ReplaceAllString(strings.TrimSuffix(name, "/"), `\$0`)
	o.found[Input{Kind: named, Name: repo.Rel(o.checker.Files.Root, o.roots[0]), Glob: glob}] = true
}

// workingDirs returns the directories that a relative path can start from. Code that
// changes directory unseen nearly always goes up, as to the root of its module.
func (o *collector) workingDirs(may reach.SideEffects) []string {
	dirs := []string{o.pkg.Dir}
	if may.Chdirs {
		dirs = append(dirs, o.checker.upToTop(filepath.Dir(o.pkg.Dir))...)
	}
	return dirs
}

// addFilesOf adds the repository's files that code with some effects can read. It returns
// the paths outside the repository that the code names.
func (o *collector) addFilesOf(may reach.SideEffects) (outside []string) {
	root := o.checker.Files.Root
	o.addPath(tree, filepath.Join(o.pkg.Dir, "testdata"))
	for _, dir := range o.workingDirs(may) {
		for _, name := range may.Paths {
			switch path := repo.Abs(dir, name); {
			case !containsAny(o.roots, path):
				outside = append(outside, path)
			case repo.Contains(path, root):
				o.addAssumed(everything, path)
			default:
				o.addPath(named, path)
			}
		}
	}
	for _, name := range may.Paths {
		if may.Chdirs {
			o.addAnywhere(name)
		}
	}
	for _, pattern := range o.pkg.Declared {
		o.addDeclared(pattern)
	}
	switch {
	case may.Files == reach.AllFiles || may.Programs:
		o.addAssumed(everything, o.roots...)
	case may.Files == reach.DataFiles:
		o.addAssumed(data, o.roots[0])
	case may.Files == reach.NearbyFiles:
		o.addAssumed(nearby, o.pkg.Dir)
	}
	return outside
}

func (o *collector) addDeclared(pattern string) {
	input := Declared(pattern)
	// The whole repository, taken in full, would hold this run's own reports.
	isWhole := input.Glob == "" || strings.Trim(input.Glob, "*/") == ""
	if isWhole && repo.Contains(o.checker.absolute(input.Name), o.checker.Files.Root) {
		input = Input{Kind: tree, Name: input.Name}
	}
	o.found[input] = true
}

func (o *collector) addAssumed(kind Kind, dirs ...string) {
	if o.pkg.Declared != nil {
		return
	}
	for _, dir := range dirs {
		o.addPath(kind, dir)
	}
}

// literalPaths returns the paths in the repository that strings in the package's source could name.
func (o *collector) literalPaths(dirs []string) (paths []string) {
	for _, dir := range dirs {
		for _, name := range o.pkg.Effects.Literals {
			if path := filepath.Join(dir, name); containsAny(o.roots, path) && !repo.Contains(path, o.pkg.Dir) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// Prefetch hashes the files that a run will depend on whatever it does, before its tests can write any of them.
func (c *Checker) Prefetch(ctx context.Context, pkg Package) {
	o := c.newCollector(pkg)
	o.addFilesOf(pkg.Effects.Unlogged)
	for input := range o.found {
		c.digest(ctx, input, nil)
	}
}

// Seen is the repository's files that a package's tests were seen to use in earlier runs.
type Seen struct {
	Inputs []Input
	// Complete says that a run of all its tests, with the code as it is now, is among those.
	Complete bool
}

// Possible returns the files that a package's tests may read, for a choice that is made without a pass to compare.
func (c *Checker) Possible(pkg Package, seen Seen) []Input {
	o := c.newCollector(pkg)
	may := pkg.Effects.All
	o.addFilesOf(may)
	for _, input := range seen.Inputs {
		o.found[input] = true
	}
	// The user declares only what the test log cannot show. Without a log, the source has to show the rest.
	lacksLog := pkg.Declared != nil && !seen.Complete && may.Files > reach.NearbyFiles
	if lacksLog {
		o.addPath(data, pkg.Dir)
	}
	for _, path := range o.literalPaths([]string{pkg.Dir}) {
		if isDir := c.Files.File(path).Mode.IsDir(); !isDir || lacksLog {
			o.addPath(named, path)
		}
	}
	return o.sorted()
}
