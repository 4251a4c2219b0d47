package gotest

import (
	"cmp"
	"slices"
	"time"
)

// linkTimePerImport is roughly what each package in a binary adds to linking it.
const linkTimePerImport = 3 * time.Millisecond

// buildTurn is what decides a package's place in a build.
type buildTurn struct {
	pkg                       *packageRun
	failed, edited, hasPassed bool
	hasTests                  bool
	imports                   int
	estimate                  time.Duration
}

func (e *Run) inBuildOrder(t *target, packages []*packageRun) []*packageRun {
	if e.InOrder {
		return packages
	}
	turns := make([]buildTurn, len(packages))
	for i, p := range packages {
		members, _ := t.graph.InTestOf(p.node)
		_, hasPassed := e.lastPasses().Get(p.Suite)
		turns[i] = buildTurn{
			pkg: p, failed: p.FailedLastTime, edited: e.JustEdited(p.Package), hasPassed: hasPassed,
			hasTests: len(p.Selected) > 0, imports: members.Len(), estimate: p.Estimate,
		}
	}
	sortTurns(turns)
	for i, turn := range turns {
		packages[i] = turn.pkg
	}
	return packages
}

// sortTurns puts first what failed last time, and then what was just edited. Failing
// those, one small package leads, so that a verdict comes early. The rest go longest
// first, so that no CPU is idle at the end.
func sortTurns(turns []buildTurn) {
	first := map[bool]int{true: -1}
	slices.SortStableFunc(turns, func(a, b buildTurn) int {
		return cmp.Or(first[a.failed]-first[b.failed], first[a.edited]-first[b.edited], cmp.Compare(b.length(), a.length()))
	})
	smallest := -1
	for i, turn := range turns {
		if turn.hasTests && (turn.failed || turn.edited) {
			return
		}
		if turn.hasTests && (smallest < 0 || turn.imports < turns[smallest].imports) {
			smallest = i
		}
	}
	if smallest > 0 {
		leader := turns[smallest]
		copy(turns[1:], turns[:smallest])
		turns[0] = leader
	}
}

// length leaves out the linking of a package that has never passed here. Its imports
// may all have to be compiled, and the largest would hold up every verdict behind it.
func (t buildTurn) length() time.Duration {
	if !t.hasPassed || !t.hasTests {
		return t.estimate
	}
	return t.estimate + time.Duration(t.imports)*linkTimePerImport
}
