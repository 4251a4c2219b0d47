package inputs

import (
	"bufio"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

// recorder collects the inputs of a run.
type recorder struct {
	*collector
	run Run
	// tempDirs are where the tests make their temporary files.
	tempDirs []string

	// incomplete says that a log lacks some of what the tests did.
	incomplete bool
	// hadChildren is what the system says, and mayHaveSpawned what the logs suggest.
	hadChildren, mayHaveSpawned bool
	// pathsUncertain says that a logged path may have led to another file than it does now: through
	// a link that the tests made, or from a directory that they changed to unseen.
	pathsUncertain bool
	// written and saved are what addChanged has decided.
	written map[Input]bool
	saved   string
}

func (c *Checker) readLogs(run Run) (*recorder, error) {
	r := &recorder{collector: c.newCollector(run.Package), run: run, written: map[Input]bool{}}
	for _, dir := range []string{os.TempDir(), run.Env.Get("TMPDIR"), run.Env.Get("GOTMPDIR")} {
		// The working directory is logged with its links resolved, and /tmp is one on macOS.
		if resolved, err := filepath.EvalSymlinks(dir); dir != "" && err == nil {
			r.tempDirs = append(r.tempDirs, filepath.Clean(dir), resolved)
		}
	}
	for _, process := range run.Processes {
		if err := r.readLog(process); err != nil {
			return r, err
		}
	}
	return r, nil
}

// readLog adds what package os saw between the start and the end of m.Run. A process with no
// log at all never called that, and what made it skip its tests is unknown.
func (r *recorder) readLog(process Process) error {
	file, err := os.Open(process.Log)
	if err != nil {
		return err
	}
	defer file.Close()
	log := logReader{recorder: r, dirs: []string{r.pkg.Dir}, opens: map[string]int{}, done: map[Input]bool{}}
	lines := bufio.NewScanner(file)
	whole := lines.Scan() && lines.Text() == "# test log"
	for lines.Scan() {
		if !log.read(lines.Text()) {
			whole = false
		}
	}
	if !whole || lines.Err() != nil || process.RanTwice {
		r.incomplete = true
	}
	if process.Children == proc.HadChildren {
		r.hadChildren = true
	}
	for path, times := range log.opens {
		if r.mayBeProcess(path, times, process.Children) {
			r.mayHaveSpawned = true
		}
	}
	return nil
}

// logReader follows one process through its log.
type logReader struct {
	*recorder
	// dirs are the directories that it may be in, the likeliest last.
	dirs  []string
	opens map[string]int
	done  map[Input]bool
}

// read reports whether it understands a line.
func (l *logReader) read(line string) bool {
	switch operation, name, _ := strings.Cut(line, " "); operation {
	case "getenv":
		l.add(variable, name)
	case "open", "stat":
		l.readPath(Kind(operation), name)
	case "chdir":
		l.readPath(examined, name)
		l.changeDir(repo.Abs(l.dirs[len(l.dirs)-1], name))
	default:
		return false
	}
	return true
}

// changeDir keeps the earlier directories if the process can go back to one unseen.
func (l *logReader) changeDir(to string) {
	l.dirs = slices.DeleteFunc(l.dirs, func(dir string) bool {
		return l.run.LogsEveryChdir || dir == to || l.isScratch(dir)
	})
	l.dirs = append(l.dirs, to)
}

func (l *logReader) readPath(kind Kind, name string) {
	if filepath.IsAbs(name) || name == os.DevNull {
		l.use(kind, filepath.Clean(name), false)
		return
	}
	for _, dir := range l.dirs {
		l.use(kind, filepath.Join(dir, name), true)
	}
	// Getwd and t.Chdir use "." and learn nothing from it.
	if unlogged := l.pkg.Effects.Unlogged; unlogged.Chdirs && name != "." {
		l.pathsUncertain = true
		l.addAnywhere(name)
		for _, dir := range l.workingDirs(unlogged)[1:] {
			l.use(kind, filepath.Join(dir, name), true)
		}
	}
}

func (l *logReader) use(kind Kind, path string, relative bool) {
	if kind == opened {
		l.opens[path]++
	}
	if l.done[Input{Kind: kind, Name: path}] {
		return
	}
	l.done[Input{Kind: kind, Name: path}] = true
	if l.pkg.Effects.MakesLinks && l.mayLeadThroughNewLink(path) {
		l.pathsUncertain = true
	}
	switch {
	case kind == examined && repo.Contains(path, l.pkg.Dir):
		// It cannot be missing, and Getwd looks at it in any test.
		l.addOwnDir(path)
	case containsAny(l.roots, path):
		l.addPath(kind, path)
	default:
		l.addOutside(kind, path, relative)
	}
}

// addOwnDir adds the mode of the package's directory, or of one above it in the checkout.
func (r *recorder) addOwnDir(dir string) {
	if containsAny(r.roots, dir) {
		r.addPath(examined, dir)
	}
}

// mayBeProcess reports whether a path that was opened some times could have been the start of a
// process. That is logged as an open of the program, and of the null device for each stream that is not set.
func (r *recorder) mayBeProcess(path string, times int, children proc.Children) bool {
	if path == os.DevNull {
		return true
	}
	isWindows := runtime.GOOS == "windows"
	if isWindows && !slices.Contains([]string{".exe", ".com", ".bat", ".cmd"}, strings.ToLower(filepath.Ext(path))) {
		return false
	}
	if info, err := os.Stat(path); err == nil {
		return info.Mode().IsRegular() && (isWindows || info.Mode()&0o111 != 0)
	}
	// The file is gone. Only Linux says whether there was a child, and only a process
	// whose standard input is set leaves no other sign.
	if children == proc.NoChildren || !r.pkg.Effects.SetsStdin {
		return false
	}
	// A temporary program has to be written before it is started, which makes two opens.
	return times > 1 || !r.isScratch(path)
}

// mayLeadThroughNewLink reports whether some step of a path could have been a link for a while.
// Making one changes its directory, and leaves nothing in its place as it was before.
func (r *recorder) mayLeadThroughNewLink(path string) bool {
	files := r.checker.Files
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		dir := filepath.Dir(path)
		if _, err := os.Lstat(dir); err == nil && !files.Untouched(path) && !files.Untouched(dir) {
			return true
		}
	}
	return false
}

// randomName ends as those of os.MkdirTemp and os.CreateTemp do.
var randomName = regexp.MustCompile(`\d{6,}[^/\\]*$`)

// isScratch reports whether a path is in a temporary file or directory that was made during the run.
func (r *recorder) isScratch(path string) bool {
	files := r.checker.Files
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if slices.Contains(r.tempDirs, filepath.Dir(path)) && randomName.MatchString(path) {
			return !repo.Contains(path, files.Root) && !files.Untouched(path)
		}
	}
	return false
}

// addOutside adds a path outside the repository. One that was relative moves with the checkout.
func (r *recorder) addOutside(kind Kind, path string, relative bool) {
	files := r.checker.Files
	inputOf := func(kind Kind, path string) Input {
		if relative {
			path = repo.Rel(files.Root, path)
		}
		return r.fileInput(kind, path)
	}
	if path == os.DevNull || slices.Contains(r.tempDirs, path) || containsAny([]string{"/proc", "/sys", "/dev"}, path) {
		return
	}
	switch _, missing := snapshot.NearestExisting(path); {
	case files.IsOutput(path):
	case files.Untouched(path):
		r.found[inputOf(kind, path)] = true
	case r.isScratch(path):
	case missing != "":
		r.found[inputOf(examined, missing)] = true
	// What is left has changed during the run.
	case !r.mayRead(path):
	case files.File(path).Mode.IsDir():
		r.found[inputOf(kind, path)] = true
	default:
		r.addChanged(inputOf(kind, path))
	}
}

// mayRead is false for a path that the tests can only have opened to write it.
func (r *recorder) mayRead(path string) bool {
	all := r.pkg.Effects.All
	return all.Files > reach.NearbyFiles || slices.ContainsFunc(all.Paths, func(name string) bool {
		return repo.Contains(repo.Abs(r.pkg.Dir, name), path)
	})
}
