package cli

import (
	"path/filepath"
	"regexp"
	"slices"
	"sync"
)

// restless recognises the files that a service keeps writing in the checkout, which would otherwise
// start one run after another. No system says who wrote a file, so it goes by repetition.
type restless struct {
	mu sync.Mutex
	// streaks counts, by kind of file, the runs in a row that only such files have started.
	streaks map[fileKind]int
	ignored map[fileKind]bool
}

// fileKind lets numbered files, such as a log's segments, count as one.
type fileKind struct{ dir, name string }

var digits = regexp.MustCompile(`\d+`)

func kindOf(file string) fileKind {
	return fileKind{filepath.Dir(file), digits.ReplaceAllString(filepath.Base(file), "0")}
}

// note records the files that have started a run. It returns those that it ignores from now on.
// A run that any other file has started ends every streak.
func (r *restless) note(files []string, mayBeWritten func(file string) bool) (nowIgnored []string) {
	const longestStreak = 3
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ignored == nil {
		r.ignored = map[fileKind]bool{}
	}
	if r.streaks == nil || slices.ContainsFunc(files, func(file string) bool { return !mayBeWritten(file) }) {
		r.streaks = map[fileKind]int{}
		files = slices.DeleteFunc(slices.Clone(files), func(file string) bool { return !mayBeWritten(file) })
	}
	counted := map[fileKind]bool{}
	for _, file := range files {
		kind := kindOf(file)
		if counted[kind] {
			continue
		}
		counted[kind] = true
		r.streaks[kind]++
		if r.streaks[kind] == longestStreak {
			r.ignored[kind] = true
			nowIgnored = append(nowIgnored, file)
		}
	}
	return nowIgnored
}

func (r *restless) ignores(file string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.ignored) > 0 && r.ignored[kindOf(file)]
}
