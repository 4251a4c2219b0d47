package inputs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
)

// Run is a package's passing run.
type Run struct {
	Dir string
	Env environ.Env
	// Logs are the -test.testlogfile of each of its processes.
	Logs []string
	// Children is what the system says of each process. One that is left out is unknown.
	Children []proc.Children
	Effects  reach.Effects
	// Roots hold all the source that can be edited: the repository, and any module outside it.
	Roots []string
}

// Record returns a run's inputs: what its code may read where Go's test log cannot
// see, and what that log shows. It fails when they cannot be known, or one has
// changed during the run.
func (c *Checker) Record(ctx context.Context, run Run) ([]Input, error) {
	o := observations{Checker: c, seen: map[Input]bool{}, makesLinks: run.Effects.MakesLinks}
	for i, log := range run.Logs {
		children := proc.ChildrenUnknown
		if i < len(run.Children) {
			children = run.Children[i]
		}
		if err := o.readLog(log, run.Dir, children); err != nil {
			return nil, err
		}
	}
	o.addUnlogged(run)

	recorded := slices.SortedFunc(maps.Keys(o.seen), func(a, b Input) int {
		return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.Name, b.Name))
	})
	for i, input := range recorded {
		recorded[i].Digest = c.digest(ctx, input, run.Env)
		if moved := c.moved(ctx, input); moved != "" {
			return nil, fmt.Errorf("%s changed during the run", repo.Rel(c.Files.Root, moved))
		}
	}
	return recorded, ctx.Err()
}

// Prefetch hashes the files that a run may come to depend on, before its tests
// can write any of them again.
func (c *Checker) Prefetch(ctx context.Context, effects reach.Effects) {
	if effects.Unlogged.Files >= reach.DataFiles || effects.Unlogged.Programs {
		c.digest(ctx, Input{Kind: tree, Name: "."}, nil)
	}
}

// moved returns a file of the repository that the input covers and that changed
// under the tests, so that its digest may not be of what they read.
func (c *Checker) moved(ctx context.Context, input Input) string {
	if input.Kind == variable || input.Kind == environment {
		return ""
	}
	path := c.absolute(input.Name)
	paths := []string{path}
	if input.Kind.coversMany() {
		paths = c.filesOf(ctx, input)
	} else if !repo.Contains(c.Files.Root, path) {
		return ""
	}
	folders := map[string]bool{}
	for _, path := range paths {
		switch file := c.Files.File(path); {
		case !file.Exists():
			if !c.Files.NeverExisted(path) && !c.Files.Untouched(path) {
				return path
			}
		case file.Mode.IsDir():
			folders[path] = input.Kind != examined
		case !c.Files.Untouched(path) && !c.Files.Rewritten(path):
			return path
		case input.Kind != nearby && input.Kind != links && len(paths) > 1:
			folders[filepath.Dir(path)] = true
		}
	}
	for dir, listed := range folders {
		if listed && !c.Files.SameNames(dir, func(name string) bool { return !c.Files.IsOutput(filepath.Join(dir, name)) }) {
			return dir
		}
	}
	return ""
}

// observations are the inputs found so far.
type observations struct {
	*Checker
	seen map[Input]bool
	// mayHaveSpawned says that the log shows what starting a process would leave in it.
	mayHaveSpawned bool
	// mayHaveFollowedLink says that the tests make links, and that it shows a path which could have led through one.
	makesLinks, mayHaveFollowedLink bool
}

func (o *observations) add(kind Kind, name string) { o.seen[Input{Kind: kind, Name: name}] = true }

func (o *observations) addTree(path string) { o.add(tree, repo.Rel(o.Files.Root, path)) }

func (o *observations) addUnlogged(run Run) {
	may := run.Effects.Unlogged
	spawned := run.Effects.All.Programs && o.mayHaveSpawned || slices.Contains(run.Children, proc.HadChildren)
	may.Programs = may.Programs || spawned
	for _, name := range slices.Concat(runtimeVariables, may.Variables) {
		o.add(variable, name)
	}
	if may.AnyVariable || may.Programs {
		o.add(environment, "")
		for _, word := range run.Effects.Words {
			if o.ignores(word) {
				o.add(variable, word)
			}
		}
	}
	o.addTree(filepath.Join(run.Dir, "testdata"))
	for _, name := range may.Paths {
		if path := repo.Abs(run.Dir, name); repo.Contains(o.Files.Root, path) && o.Files.File(path).Mode.IsDir() {
			o.addTree(path)
		} else {
			o.addPath(opened, path, !filepath.IsAbs(name))
		}
	}
	// These catch what a library reads by raw system calls, as a database driver may.
	for _, name := range run.Effects.Literals {
		if path := filepath.Join(run.Dir, name); repo.Contains(o.Files.Root, path) && o.Files.File(path).Exists() &&
			o.Files.File(path).Mode.IsRegular() && o.Files.Untouched(path) {
			o.add(examined, repo.Rel(o.Files.Root, path))
		}
	}
	if run.Effects.ReadsLinks {
		for _, root := range run.Roots {
			o.add(links, repo.Rel(o.Files.Root, root))
		}
	}
	switch {
	case may.Files == reach.AllFiles || may.Programs || o.mayHaveFollowedLink:
		for _, root := range run.Roots {
			o.addTree(root)
		}
	case may.Files == reach.DataFiles:
		o.add(data, ".")
	case may.Files == reach.NearbyFiles:
		o.add(nearby, repo.Rel(o.Files.Root, run.Dir))
	}
}
