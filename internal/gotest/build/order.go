package build

import (
	"cmp"
	"slices"
	"time"
)

// linkTimePerImport is roughly what each package in a binary adds to linking it.
const linkTimePerImport = 3 * time.Millisecond

// Candidate is a package with what decides its position in a build.
type Candidate struct {
	Package Package
	// Failed says that it failed last time, and Edited that it was saved since its last pass.
	Failed, Edited bool
	// HasPassed says that it has a pass in this checkout, and HasTests that tests of it are selected.
	HasPassed, HasTests bool
	// Imports counts the packages in its test binary.
	Imports int
	// Estimate is how long its tests are likely to take.
	Estimate time.Duration
}

// Order puts first what failed last time, and then what was just edited. Without
// those, one small package leads, so that a verdict comes early. The rest go longest
// first, so that no CPU is idle at the end.
func Order(candidates []Candidate) []Package {
	sorted := slices.Clone(candidates)
	slices.SortStableFunc(sorted, func(a, b Candidate) int {
		return cmp.Or(trueFirst(a.Failed, b.Failed), trueFirst(a.Edited, b.Edited), cmp.Compare(b.length(), a.length()))
	})
	if at := leader(sorted); at > 0 {
		first := sorted[at]
		sorted = slices.Insert(slices.Delete(sorted, at, at+1), 0, first)
	}
	packages := make([]Package, len(sorted))
	for i, c := range sorted {
		packages[i] = c.Package
	}
	return packages
}

// leader returns the index of the smallest package with tests, or -1 if another is more urgent.
func leader(candidates []Candidate) int {
	smallest := -1
	for i, c := range candidates {
		switch {
		case !c.HasTests:
		case c.Failed || c.Edited:
			return -1
		case smallest < 0 || c.Imports < candidates[smallest].Imports:
			smallest = i
		}
	}
	return smallest
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// length leaves out the linking of a package that has never passed here. Its imports
// may all have to be compiled, and the largest would hold up every verdict behind it.
func (c Candidate) length() time.Duration {
	if !c.HasPassed || !c.HasTests {
		return c.Estimate
	}
	return c.Estimate + time.Duration(c.Imports)*linkTimePerImport
}
