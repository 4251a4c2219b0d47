package watch

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/plextest/plextest/internal/repo"
)

// No system reports who wrote a file. The user saves now and then, while the tests write in every run
// and a service all the time. So a file is taken for theirs once it has started enough runs in a row.
const (
	runsIfSavedWhileIdle = 20
	runsIfTracked        = 5
	runsIfUntracked      = 2
	// runsIfKnown is for a file that was taken for the tests' own before.
	runsIfKnown = 1
	// runsBesideServices is for an untracked file that changes between runs.
	runsBesideServices = 3
	// mostCancellations lets a run end, though the tests write source.
	mostCancellations = 3
)

// urgency says when a change calls for a run.
type urgency int

const (
	never urgency = iota
	afterwards
	atOnce
)

// authors tells the user's saves from what the tests and their services write.
type authors struct {
	root        string
	tracked     func(path string) bool
	hasServices func() bool

	// runs counts those that have begun.
	runs int
	// files is by path, and idleChanges by pattern.
	files       map[string]*fileHistory
	idleChanges map[string]*streak
	// notices tell the user of the files that no longer start runs.
	notices []string
	// hasRested says that the loop has been idle at least once.
	hasRested bool
}

type fileHistory struct {
	inRuns         streak
	savedWhileIdle bool
	// isOutput says that it has been taken for the tests' own, and fromFirstRun that the first run made it.
	isOutput, fromFirstRun bool
}

// streak counts the runs in which something has happened.
type streak struct{ length, lastRun int }

func (s *streak) count(run int) {
	if s.lastRun != run {
		s.lastRun = run
		s.length++
	}
}

func (a *authors) beginRun() {
	a.runs++
	for _, h := range a.files {
		if h.inRuns.lastRun < a.runs-1 {
			h.inRuns = streak{}
		}
	}
	maps.DeleteFunc(a.files, func(_ string, h *fileHistory) bool { return *h == fileHistory{} })
}

func entry[T any](all map[string]*T, key string) *T {
	if all[key] == nil {
		all[key] = new(T)
	}
	return all[key]
}

var digits = regexp.MustCompile(`\d+`)

// patternOf lets numbered files, such as a log's segments, count as one.
func patternOf(path string) string {
	return filepath.Join(filepath.Dir(path), digits.ReplaceAllString(filepath.Base(path), "*"))
}

// isProjects reports a file that people edit, whoever else may write it.
func (a *authors) isProjects(path string) bool {
	return isSource(path) || repo.InTestdata(repo.Rel(a.root, path)) || a.tracked(path)
}

func (a *authors) isServices(path string) bool {
	s := a.idleChanges[patternOf(path)]
	return s != nil && s.length >= runsBesideServices && !a.isProjects(path)
}

// whileIdle judges a change between runs, when only a service can write besides the user.
func (a *authors) whileIdle(path string) urgency {
	if a.isServices(path) {
		return never
	}
	if !a.hasServices() || a.isProjects(path) {
		*entry(a.files, path) = fileHistory{savedWhileIdle: true}
		maps.DeleteFunc(a.idleChanges, func(_ string, s *streak) bool { return s.length < runsBesideServices })
		return afterwards
	}
	s := entry(a.idleChanges, patternOf(path))
	s.count(a.runs)
	if s.length == runsBesideServices {
		a.notify(path, "keeps changing, so it is taken for a service's, and starts no more runs; if it is yours, git add it")
	}
	return afterwards
}

// duringRun judges a change that anyone can have made. isNew says that the file was not there when the run began.
func (a *authors) duringRun(path string, isNew bool) urgency {
	h := entry(a.files, path)
	if a.runs == 1 && isNew && !a.isProjects(path) {
		h.fromFirstRun = true
	}
	if h.fromFirstRun || a.isServices(path) {
		return never
	}
	if isNew && !h.savedWhileIdle {
		// Tests can give their files a new name each time.
		h = entry(a.files, filepath.Join(filepath.Dir(path), "*"))
	}
	h.inRuns.count(a.runs)
	switch {
	case h.inRuns.length > a.limit(path, h):
		if !h.isOutput {
			a.notify(path, "changes in every run, so it is taken for the tests' own; if you saved it just now, save it again")
		}
		h.isOutput = true
		return never
	case isSource(path) && !isNew && h.inRuns.length <= mostCancellations:
		return atOnce
	}
	return afterwards
}

// limit returns in how many runs in a row a file can change and still be the user's.
func (a *authors) limit(path string, h *fileHistory) int {
	switch {
	case h.isOutput:
		return runsIfKnown
	case h.savedWhileIdle:
		return runsIfSavedWhileIdle
	case a.isProjects(path):
		return runsIfTracked
	}
	return runsIfUntracked
}

// noteFirstRunFiles tells the user, once, of the new files that started no run.
func (a *authors) noteFirstRunFiles() {
	if a.hasRested {
		return
	}
	a.hasRested = true
	var names []string
	for path, h := range a.files {
		if h.fromFirstRun && exists(path) {
			names = append(names, repo.Rel(a.root, path))
		}
	}
	if len(names) > 0 {
		a.notices = append(a.notices, "taken for the tests' own, as new in the first run: "+firstAndCount(names)+
			"; if you saved such a file, save it again")
	}
}

// firstAndCount returns the first of some names in sorted order, and how many others there are.
func firstAndCount(names []string) string {
	if others := len(names) - 1; others > 0 {
		return fmt.Sprintf("%s and %d more", slices.Min(names), others)
	}
	return names[0]
}

func (a *authors) notify(path, text string) {
	a.notices = append(a.notices, repo.Rel(a.root, path)+" "+text)
}
