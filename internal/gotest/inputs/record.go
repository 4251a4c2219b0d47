package inputs

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
)

// Run is a package's passing run.
type Run struct {
	Dir string
	Env []string
	// Logs are the -test.testlogfile of each of its processes.
	Logs        []string
	HasTestMain bool
	// Own are the sources of the package and its tests, and Local those of every
	// package in its binary that can be edited, these included.
	Own, Local []Source
}

// Record returns a run's inputs. It fails when they cannot be known, or one has
// changed during the run.
func (w *Snapshot) Record(ctx context.Context, run Run) ([]Input, error) {
	o := observations{Snapshot: w, seen: map[Input]bool{}}
	for _, log := range run.Logs {
		if err := o.readLog(log, run.Dir); err != nil {
			return nil, err
		}
	}
	o.addUnlogged(run)

	recorded := slices.SortedFunc(maps.Keys(o.seen), func(a, b Input) int {
		return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.Name, b.Name))
	})
	for i, input := range recorded {
		recorded[i].Digest = w.digest(ctx, input.Kind, input.Name, run.Env)
		if moved := w.moved(ctx, input); moved != "" {
			return nil, fmt.Errorf("%s changed during the run", moved)
		}
	}
	return recorded, ctx.Err()
}

// moved returns a file of the repository that the input covers and that changed
// under the tests, so that its digest may not be of what they read.
func (w *Snapshot) moved(ctx context.Context, input Input) string {
	paths := []string{w.absolute(input.Name)}
	switch input.Kind {
	case variable, environment:
		return ""
	case tree, repoData, repoCode:
		if paths = w.filesOf(ctx, input.Kind, paths[0]); input.Kind == tree {
			for _, file := range paths {
				paths = append(paths, filepath.Dir(file))
			}
		}
	case opened, examined:
		if filepath.IsAbs(input.Name) {
			return ""
		}
		if info, err := os.Stat(paths[0]); err == nil && info.IsDir() && input.Kind == examined {
			return ""
		}
	}
	for _, path := range paths {
		// A file that went missing has changed its folder.
		if existing, _ := nearestExisting(path); ChangedSince(existing, w.Since) {
			return path
		}
	}
	return ""
}

// nearestExisting returns path or its closest ancestor that exists, and the
// missing path just below that.
func nearestExisting(path string) (existing, missing string) {
	for ; path != filepath.Dir(path); path, missing = filepath.Dir(path), path {
		if _, err := os.Stat(path); err == nil {
			break
		}
	}
	return path, missing
}

type observations struct {
	*Snapshot
	seen map[Input]bool
	// spawned says that a process was started, and builds that it may read Go source.
	spawned, builds bool
}

func (o *observations) add(kind Kind, name string) { o.seen[Input{Kind: kind, Name: name}] = true }

var errLogUnreadable = errors.New("the test log is incomplete")

func (o *observations) readLog(path, dir string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	if !lines.Scan() || lines.Text() != "# test log" {
		return errLogUnreadable
	}
	done := map[string]bool{}
	for lines.Scan() {
		operation, name, _ := strings.Cut(lines.Text(), " ")
		if operation != "getenv" && !filepath.IsAbs(name) && name != os.DevNull {
			name = filepath.Join(dir, name)
		}
		if operation == "chdir" {
			dir, operation = name, "stat"
		}
		if done[operation+name] {
			continue
		}
		switch done[operation+name] = true; operation {
		case "getenv":
			o.add(variable, name)
		case "open", "stat":
			o.addPath(Kind(operation), filepath.Clean(name))
		default:
			return errLogUnreadable
		}
	}
	return lines.Err()
}

var buildTools = []string{"go", "make", "sh", "bash", "gofmt"}

func (o *observations) addPath(kind Kind, path string) {
	// os/exec opens the null device for a child, and examines programs on PATH.
	o.spawned = o.spawned || path == os.DevNull
	inside := repo.Contains(o.Root, path)
	if info, err := os.Stat(path); kind == examined && err == nil && isProgram(path, info) {
		o.spawned, o.builds = true, o.builds || inside || slices.Contains(buildTools, filepath.Base(path))
	}
	switch {
	case path == os.DevNull, o.IsOutput(path):
	case inside:
		o.add(kind, o.relative(path))
	case slices.ContainsFunc([]string{"/proc", "/sys", "/dev"}, func(dir string) bool { return repo.Contains(dir, path) }):
	default:
		// Outside the repository, what changed during the run is the tests' own scratch.
		if _, missing := nearestExisting(path); missing != "" {
			o.add(examined, missing)
		} else if !ChangedSince(path, o.Since) && path != filepath.Clean(os.TempDir()) {
			o.add(kind, path)
		}
	}
}

// addUnlogged covers what the test log cannot see: whatever runs before m.Run,
// and child processes.
func (o *observations) addUnlogged(run Run) {
	for _, name := range runtimeVariables {
		o.add(variable, name)
	}
	o.add(tree, o.relative(filepath.Join(run.Dir, "testdata")))

	early := o.earlyEffects(run.Local)
	own := o.SideEffects(run.Own)
	spawned := o.spawned || early.spawns || own.Spawns
	for _, name := range early.variables {
		o.add(variable, name)
	}
	if spawned || early.anyVariable || own.ListsVariables {
		o.add(environment, "")
	}
	if spawned || early.files || run.HasTestMain {
		o.add(repoData, "")
		// These catch the files that git ignores, such as .env, and prose.
		for _, literal := range early.literals {
			path := filepath.Join(run.Dir, literal)
			if filepath.IsAbs(literal) {
				path = filepath.Clean(literal)
			}
			if info, err := os.Stat(path); err != nil || !info.IsDir() {
				o.addPath(opened, path)
			}
		}
	}
	if early.spawns || spawned && (o.builds || own.NamesBuildTool) {
		o.add(repoCode, "")
	}
}

// isProgram goes by the extension on Windows, which has no execute bits.
func isProgram(path string, info os.FileInfo) bool {
	if runtime.GOOS == "windows" {
		return slices.Contains([]string{".exe", ".com", ".bat", ".cmd"}, strings.ToLower(filepath.Ext(path)))
	}
	return info.Mode().IsRegular() && info.Mode()&0o111 != 0
}
