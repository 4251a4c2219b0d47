package inputs

import (
	"bufio"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/repo/snapshot"
)

var errLogUnreadable = errors.New("the test log is incomplete")

// readLog takes in what package os saw between the start and the end of m.Run.
func (o *observations) readLog(path, dir string, children proc.Children) error {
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
		relative := operation != "getenv" && !filepath.IsAbs(name) && name != os.DevNull
		if relative {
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
			o.mayHaveSpawned = o.mayHaveSpawned || operation == "open" && mayBeProcess(name, children)
			o.mayHaveFollowedLink = o.mayHaveFollowedLink || o.makesLinks && o.mayLeadThroughNewLink(name)
			o.addPath(Kind(operation), filepath.Clean(name), relative)
		default:
			return errLogUnreadable
		}
	}
	return lines.Err()
}

// mayBeProcess reports whether an "open" could be the start of a process, which is
// logged as one of the program, and mostly of the null device too. Only the system
// can tell a program that is gone from any other file that is.
func mayBeProcess(path string, children proc.Children) bool {
	info, err := os.Stat(path)
	switch {
	case path == os.DevNull:
		return true
	case err != nil:
		return children != proc.NoChildren
	case runtime.GOOS == "windows":
		return slices.Contains([]string{".exe", ".com", ".bat", ".cmd"}, strings.ToLower(filepath.Ext(path)))
	}
	return info.Mode().IsRegular() && info.Mode()&0o111 != 0
}

// mayLeadThroughNewLink reports whether some step of a path could have been a link for a while.
// Making one changes its folder, and leaves nothing in its place as it was before.
func (o *observations) mayLeadThroughNewLink(path string) bool {
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if _, err := os.Lstat(filepath.Dir(path)); err == nil && !o.Files.Untouched(path) && !o.Files.Untouched(filepath.Dir(path)) {
			return true
		}
	}
	return false
}

// randomName ends as those of os.MkdirTemp do.
var randomName = regexp.MustCompile(`\d{6,}[^/\\]*$`)

// addPath adds a path that was read. One that was relative moves with the checkout.
func (o *observations) addPath(kind Kind, path string, relative bool) {
	root := o.Files.Root
	name := func(path string) string {
		if relative || repo.Contains(root, path) {
			return repo.Rel(root, path)
		}
		return path
	}
	switch _, missing := snapshot.NearestExisting(path); {
	case repo.Contains(root, path):
		o.add(kind, name(path))
	case path == os.DevNull, path == filepath.Clean(os.TempDir()), kind == examined && repo.Contains(path, root):
	case slices.ContainsFunc([]string{"/proc", "/sys", "/dev"}, func(dir string) bool { return repo.Contains(dir, path) }):
	case missing != "":
		if filepath.Dir(missing) != filepath.Clean(os.TempDir()) || !randomName.MatchString(missing) {
			o.add(examined, name(missing))
		}
	// Outside the repository, what changed during the run is the tests' own scratch.
	case o.Files.Untouched(path) && !o.Files.IsOutput(path):
		o.add(kind, name(path))
	}
}
