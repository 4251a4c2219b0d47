package gotest

import (
	"slices"
	"testing"
	"time"
)

func TestOrderOfABuild(t *testing.T) {
	// Each is known by its number of imports.
	tested := func(imports int) buildTurn { return buildTurn{hasTests: true, hasPassed: true, imports: imports} }
	failed, edited, slow, testless, unknown := tested(1), tested(2), tested(30), buildTurn{imports: 3}, tested(950)
	failed.failed, edited.edited, slow.estimate, unknown.hasPassed = true, true, time.Minute, false
	for name, c := range map[string]struct {
		turns []buildTurn
		want  []int
	}{
		"failed, edited, then the longest": {[]buildTurn{tested(10), tested(900), edited, slow, failed}, []int{1, 2, 30, 900, 10}},
		"a small package with tests leads": {[]buildTurn{testless, tested(20), tested(10), tested(900)}, []int{10, 900, 20, 3}},
		"a large new one waits":            {[]buildTurn{unknown, tested(20), edited}, []int{2, 20, 950}},
	} {
		sortTurns(c.turns)
		var got []int
		for _, turn := range c.turns {
			got = append(got, turn.imports)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
