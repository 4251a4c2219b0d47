package inputs

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
)

// Run is a run of a package's tests.
type Run struct {
	Package   Package
	Env       environ.Env
	Processes []Process
	// LogsEveryChdir is false before Go 1.26, whose test log does not show the way back from t.Chdir.
	LogsEveryChdir bool
}

// Process is one of a run's processes.
type Process struct {
	// Log is its -test.testlogfile.
	Log string
	// RanTwice says that TestMain called m.Run more than once. The log shows only the first call.
	RanTwice bool
	Children proc.Children
}

// Record returns the inputs of a run that passed: what Go's test log shows, and what the code may read
// where that cannot see. It fails when they cannot be known, or one has changed during the run.
func (c *Checker) Record(ctx context.Context, run Run) ([]Input, error) {
	r, err := c.readLogs(run)
	if err != nil {
		return nil, err
	}
	r.addUnlogged()
	if r.saved != "" {
		return nil, fmt.Errorf("%s changed during the run", r.saved)
	}
	afterRun := &Checker{Files: c.Files.Renewed()}
	recorded := r.sorted()
	for i, input := range recorded {
		if r.written[input] {
			recorded[i].Digest = afterRun.digest(ctx, input, run.Env)
			continue
		}
		recorded[i].Digest = c.digest(ctx, input, run.Env)
		if changed := r.changedDuringRun(ctx, input); changed != "" {
			return nil, fmt.Errorf("%s changed during the run", repo.Rel(c.Files.Root, changed))
		}
	}
	return recorded, ctx.Err()
}

// Logged returns the repository's files that a run's test logs show, whatever its verdict. They have no digests.
func (c *Checker) Logged(run Run) (files []Input, complete bool) {
	r, err := c.readLogs(run)
	return c.InRepository(r.sorted()), err == nil && !r.incomplete
}

// InRepository returns the single paths and globs among some inputs that lie in the repository, without their digests.
func (c *Checker) InRepository(all []Input) (files []Input) {
	for _, input := range all {
		if (input.Kind.isOnePath() || input.Glob != "") && repo.Contains(c.Files.Top(), c.absolute(input.Name)) {
			files = append(files, Input{Kind: input.Kind, Name: input.Name, Glob: input.Glob})
		}
	}
	return files
}

// addUnlogged adds what the code may have read without the test log showing it.
func (r *recorder) addUnlogged() {
	effects := r.pkg.Effects
	may := effects.Unlogged
	if r.incomplete {
		may.Add(effects.All)
		may.Add(reach.SideEffects{AnyVariable: true, Files: reach.AllFiles})
	}
	if r.hadChildren || (r.mayHaveSpawned && effects.All.Programs) {
		may.Programs = true
	}
	if r.pathsUncertain {
		may.Files = reach.AllFiles
	}
	r.addVariablesOf(may)
	for _, name := range may.Lookups {
		if strings.ContainsAny(name, `/\`) {
			may.Paths = append(slices.Clip(may.Paths), name)
		} else {
			r.add(program, name)
		}
	}
	for _, path := range r.addFilesOf(may) {
		r.addOutside(opened, path, !slices.Contains(may.Paths, filepath.ToSlash(path)))
	}
	if effects.ReadsLinks {
		r.addAssumed(links, r.roots...)
	}
	// These catch what a library reads by raw system calls, as a database driver may.
	files := r.checker.Files
	for _, path := range r.literalPaths([]string{r.pkg.Dir}) {
		input := r.fileInput(examined, repo.Rel(files.Root, path))
		switch file := files.File(path); {
		case r.found[input], !file.Exists(), !file.Mode.IsRegular():
		case files.Untouched(path):
			r.found[input] = true
		case !files.IsOutput(path):
			r.addChanged(input)
		}
	}
}

// addChanged adds a file that has changed during the run, and that the tests may or may not have read.
// If they can have written it, it counts as they left it. Otherwise someone has saved it under them.
func (r *recorder) addChanged(input Input) {
	if effects := r.pkg.Effects; effects.Writes || effects.All.Programs {
		r.found[input] = true
		r.written[input] = true
	} else {
		r.saved = input.Name
	}
}

func (r *recorder) addVariablesOf(may reach.SideEffects) {
	for _, name := range slices.Concat(runtimeVariables, may.Variables) {
		r.add(variable, name)
	}
	if !may.AnyVariable && !may.Programs {
		return
	}
	r.add(environment, "")
	ignores := r.checker.ignorer(r.run.Env)
	for _, word := range r.pkg.Effects.Words {
		if ignores(word) {
			r.add(variable, word)
		}
	}
}

// changedDuringRun returns a file that the input covers and that changed under
// the tests, so that its digest may not be of what they read.
func (r *recorder) changedDuringRun(ctx context.Context, input Input) string {
	files := r.checker.Files
	path := r.checker.absolute(input.Name)
	if input.Kind.isOnePath() && !containsAny(r.roots, path) {
		return "" // addOutside has decided.
	}
	paths := r.checker.Paths(ctx, input)
	if input.Kind == opened && files.File(path).Mode.IsDir() {
		return r.changedInListing(path)
	}
	if at := slices.IndexFunc(paths, r.isEdited); at >= 0 {
		return paths[at]
	}
	if input.Kind.isOnePath() || input.Kind == nearby || input.Kind == links {
		return ""
	}
	// A file that was deleted before it was first listed shows only in its directory.
	checked := map[string]bool{}
	for _, member := range paths {
		dir := member
		if !files.File(member).Mode.IsDir() {
			dir = filepath.Dir(member)
		}
		if checked[dir] || !repo.Contains(path, dir) {
			continue
		}
		checked[dir] = true
		matters := func(name string) bool {
			entry := filepath.Join(dir, name)
			// Paths has nothing from a directory of outputs, even for a named input.
			isOutputDir := files.IsOutput(entry) && files.File(entry).Mode.IsDir()
			return r.checker.Covers(input, entry) && !isOutputDir
		}
		if !files.SameNames(dir, matters) {
			return dir
		}
	}
	return ""
}

// changedInListing checks the names in a directory, and the sizes and modes that come with them.
func (r *recorder) changedInListing(dir string) string {
	files := r.checker.Files
	if !files.SameNames(dir, func(string) bool { return true }) {
		return dir
	}
	for _, name := range files.Names(dir) {
		if member := filepath.Join(dir, name); !files.Untouched(member) && r.isEdited(member) {
			return member
		}
	}
	return ""
}

// isEdited reports whether a file is not as it was when the run began.
func (r *recorder) isEdited(path string) bool {
	files := r.checker.Files
	switch file := files.File(path); {
	case !file.Exists():
		return !files.NeverExisted(path) && !files.Untouched(path)
	case file.Mode.IsDir():
		return false
	}
	return !files.Untouched(path) && !files.Rewritten(path)
}
