package watch

import (
	"maps"
	"path/filepath"

	"github.com/plextest/plextest/internal/repo"
)

// No system reports who wrote a file. The user saves now and then, and the tests write in
// every run, so a file is taken for theirs only once it has changed in enough runs in a row.
const (
	runsIfSavedWhileIdle = 20
	runsIfTracked        = 5
	runsIfUntracked      = 2
	// runsIfKnown is for a file that was taken for the tests' own before.
	runsIfKnown = 1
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
	runs  int
	files map[string]*fileHistory
	// serviceFiles holds the untracked files that changed as the services started, and serviceDirs their directories.
	serviceFiles, serviceDirs map[string]bool
}

type fileHistory struct {
	// streak counts the runs in a row, up to lastRun, during which the file has changed.
	streak, lastRun int
	savedWhileIdle  bool
	// isOutput says that it has been taken for the tests' own.
	isOutput bool
	// fromFirstRun says that the first run wrote it, and that it is untracked.
	fromFirstRun bool
}

func newAuthors(root string, tracked func(string) bool, hasServices func() bool) *authors {
	return &authors{
		root:         root,
		tracked:      tracked,
		hasServices:  hasServices,
		files:        map[string]*fileHistory{},
		serviceFiles: map[string]bool{},
		serviceDirs:  map[string]bool{},
	}
}

func (a *authors) beginRun() {
	a.runs++
	// Only what says something about the future is worth keeping.
	maps.DeleteFunc(a.files, func(_ string, h *fileHistory) bool {
		return h.lastRun < a.runs-1 && !h.savedWhileIdle && !h.isOutput && !h.fromFirstRun
	})
}

func (a *authors) historyOf(key string) *fileHistory {
	if a.files[key] == nil {
		a.files[key] = &fileHistory{}
	}
	return a.files[key]
}

func (a *authors) isServices(change Change) bool {
	isNewBeside := !change.Existed && a.serviceDirs[filepath.Dir(change.Path)] && !isSource(change.Path)
	if isNewBeside {
		a.serviceFiles[change.Path] = true
	}
	return a.serviceFiles[change.Path]
}

// whileIdle judges a change between runs, when only a service can write besides the user.
func (a *authors) whileIdle(change Change) urgency {
	if a.isServices(change) {
		return never
	}
	*a.historyOf(change.Path) = fileHistory{savedWhileIdle: true}
	return afterwards
}

// duringRun judges a change that anyone can have made. isNew says that the file was not there
// when the run began. gaveUp is true the first time that a save of the user's could be dropped.
func (a *authors) duringRun(change Change, isNew bool) (_ urgency, gaveUp bool) {
	path := change.Path
	h := a.historyOf(path)
	if h.fromFirstRun || a.isServices(change) {
		return never, false
	}
	if a.runs == 1 && !h.savedWhileIdle && (isNew || a.hasServices()) && !a.isProjects(path) {
		a.markFromFirstRun(path)
		return never, false
	}
	if isNew && !h.savedWhileIdle {
		// Tests can give their files a new name each time.
		h = a.historyOf(filepath.Join(filepath.Dir(path), "*"+filepath.Ext(path)))
	}
	if h.lastRun < a.runs-1 {
		h.streak = 0
	}
	if h.lastRun != a.runs {
		h.lastRun = a.runs
		h.streak++
	}

	switch {
	case h.streak > a.limit(path, h):
		gaveUp = !h.isOutput
		h.isOutput = true
		return never, gaveUp
	case isSource(path) && !isNew && h.streak <= mostCancellations:
		return atOnce, false
	}
	return afterwards, false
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

// isProjects reports a file that people edit, whoever else may write it.
func (a *authors) isProjects(path string) bool {
	return isSource(path) || repo.InTestdata(repo.Rel(a.root, path)) || a.tracked(path)
}

func (a *authors) markFromFirstRun(path string) {
	a.historyOf(path).fromFirstRun = true
	if !a.hasServices() {
		return
	}
	a.serviceFiles[path] = true
	if dir := filepath.Dir(path); dir != a.root && !a.serviceDirs[dir] && !a.tracked(dir) {
		a.serviceDirs[dir] = true
	}
}
