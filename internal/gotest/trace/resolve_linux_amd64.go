package trace

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// resolveAt resolves a name from the folder that one of a call's arguments gives.
func (t *tracer) resolveAt(c call, folder int, name string, use Use) (string, error) {
	if filepath.IsAbs(name) {
		return t.resolve(c.tid, name, use)
	}
	start := fmt.Sprintf("/proc/%d/cwd", c.tid)
	if folder != workingFolder && int32(c.args[folder]) != unix.AT_FDCWD {
		start = fmt.Sprintf("/proc/%d/fd/%d", c.tid, int32(c.args[folder]))
	}
	dir, err := os.Readlink(start)
	if err != nil || strings.HasSuffix(dir, " (deleted)") && strings.Contains(name, "..") {
		return "", errors.New("a path starts at a folder that cannot be found")
	}
	return t.resolve(c.tid, dir+"/"+name, use)
}

// resolve walks a path as the kernel is about to, since a link on the way may be
// gone by the end of the run. It notes each step, and returns the last.
func (t *tracer) resolve(tid int, path string, use Use) (string, error) {
	const mostLinks = 40
	reached, rest := "/", path
	for links := 0; rest != "" && links <= mostLinks; {
		var name string
		name, rest, _ = strings.Cut(rest, "/")
		next := filepath.Join(reached, name)
		if next == "/proc/self" || next == "/proc/thread-self" {
			next = fmt.Sprint("/proc/", tid)
		} else if next == reached {
			continue
		}
		switch target, err := os.Readlink(next); {
		case err == nil:
			t.note(next, Subtree)
			if links, rest = links+1, target+"/"+rest; filepath.IsAbs(target) {
				reached = "/"
			}
		case errors.Is(err, unix.EINVAL):
			t.note(next, Named)
			reached = next
		case errors.Is(err, unix.ENAMETOOLONG) && len(name) <= unix.NAME_MAX:
			return "", errors.New("a path is too long")
		default:
			t.note(next, Named)
			return next, nil
		}
	}
	t.note(reached, use)
	return reached, nil
}

func (t *tracer) note(path string, use Use) { t.paths[path] = max(t.paths[path], use) }
