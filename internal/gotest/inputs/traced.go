package inputs

import (
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/gotest/reach"
	"github.com/plextest/plextest/internal/gotest/trace"
	"github.com/plextest/plextest/internal/repo"
)

// GuessesAtStartUp reports whether a trace of the start-up can take the place of a guess at what it reads.
func GuessesAtStartUp(e reach.Effects) bool {
	return (e.Unlogged.Files > e.Late.Files || e.Unlogged.Programs) && !e.Late.Programs
}

// IsGuess reports whether an input takes in the whole repository, for want of knowing better.
func (i Input) IsGuess() bool { return i.Name == "." && (i.Kind == tree || i.Kind == data) }

// mostTraced is the number of inputs above which the whole repository is quicker to check.
const mostTraced = 2000

var tracedKinds = map[trace.Use]Kind{trace.Named: examined, trace.Listed: listed, trace.Subtree: tree}

// tracedScope returns the part of a run that was traced in each of its processes.
func (r Run) tracedScope() trace.Scope {
	if len(r.Traces) == 0 || len(r.Traces) != len(r.Logs) {
		return trace.None
	}
	scope := trace.Whole
	for _, report := range r.Traces {
		scope = min(scope, report.Scope)
	}
	return scope
}

// addTraced adds the editable files that the traces show, and returns the part of
// the run for which those are all.
func (o *observations) addTraced(run Run) trace.Scope {
	scope, used := run.tracedScope(), map[string]trace.Use{}
	if scope == trace.None {
		return scope
	}
	for _, report := range run.Traces {
		for path, use := range report.Paths {
			used[path] = max(used[path], use)
		}
	}
	var found []Input
	for _, root := range run.Roots {
		real, err := filepath.EvalSymlinks(root)
		if err != nil {
			return trace.None
		}
		for path, use := range used {
			checkout, inGit, isGit := strings.Cut(path+"/", "/.git/")
			switch inside := repo.Contains(real, path); {
			case isGit && (inside || repo.Contains(checkout+"/", real)):
				// Git's index and objects hold the files once more, so to read them is to read any.
				if inGit != "config/" && inGit != "HEAD/" && o.Files.File(path).Exists() && !o.Files.File(path).Mode.IsDir() {
					return trace.None
				}
			case inside && root != o.Files.Root:
				found = append(found, Input{Kind: tree, Name: repo.Rel(o.Files.Root, root)})
			case inside && !o.Files.IsOutput(o.absolute(repo.Rel(real, path))):
				found = append(found, Input{Kind: tracedKinds[use], Name: repo.Rel(real, path)})
			}
		}
	}
	if len(found) > mostTraced {
		return trace.None
	}
	for _, input := range found {
		o.seen[input] = true
	}
	return scope
}
