package runner

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Sequence describes a job whose tests share a process, so that one can leave state for the next.
// Under one Order, any subset of them has to run in the order that it has among them all.
type Sequence struct {
	// All returns the suite's top-level tests, including those that the command line did not select.
	All func() []string
	// Shuffled says that the Order decides when each top-level test runs. It always may for cases.
	Shuffled bool
	// SkipsSubtests says that Job.Run honours Attempt.Skip.
	SkipsSubtests bool
	// Rerun returns the command that runs some tests and cases together.
	Rerun func(names []string, order Order) *result.Rerun
}

// Order is the seed for tests that are shuffled. A job's retries and trials have that of its first attempt.
type Order struct {
	Seed int64
	// Forced overrides a seed that the user gave. Seed 0 then asks for no shuffling.
	Forced bool
}

func randomOrder() Order { return Order{Seed: 1 + rand.Int64N(999_999)} }

// firstRun is what a job's first attempt shows of the order of its tests.
type firstRun struct {
	job     *Job
	rows    []*result.Test
	elapsed time.Duration

	mu sync.Mutex
	// paused holds the tests that let later ones go first, as t.Parallel does.
	paused map[string]bool
}

// watch returns a sink that notes the pauses.
func (f *firstRun) watch(next result.Sink) result.Sink {
	return func(e result.Event) {
		if e.Kind == result.TestPaused {
			f.mu.Lock()
			f.paused[e.Test] = true
			f.mu.Unlock()
		}
		next(e)
	}
}

// before returns the other top-level tests that may have run before a test or case failed.
func (f *firstRun) before(name string) (tests []string) {
	own := name
	if f.job.IsCase(name) {
		own = f.job.Parent
	}
	seen := map[string]bool{own: true}
	for _, row := range f.rows {
		if belongsTo(row, name) && isFailed(row) && !f.paused[own] {
			break
		}
		if row.Parent == "" && row.Verdict != result.NotRun && !seen[row.Name] {
			seen[row.Name] = true
			tests = append(tests, row.Name)
		}
	}
	return tests
}

// otherCases returns the cases that ran beside one. Their rows do not show their order.
func (f *firstRun) otherCases(name string) (cases []string) {
	seen := map[string]bool{"": true, name: true}
	for _, row := range f.rows {
		if !seen[row.Group] && row.Verdict != result.NotRun {
			seen[row.Group] = true
			cases = append(cases, row.Group)
		}
	}
	return cases
}

// addReruns gives each failure that may depend on other tests the command that runs those too.
// Under a shuffle that is the likely cause, so it becomes the failure's own command.
func (f *firstRun) addReruns(order Order) {
	const (
		// With more tests before a failure than mostNamed, the command runs the whole job.
		mostNamed = 5
		advice    = "if it passes alone, it may depend on the tests before it"
	)
	sequence := f.job.Sequence
	whole := sequence.Rerun(f.job.Names(), order)
	var earlier []string
	for _, row := range f.rows {
		if row.Parent == "" && len(earlier) <= mostNamed && !slices.Contains(earlier, row.Name) {
			earlier = append(earlier, row.Name)
		}
		name := row.Top()
		isCase := f.job.IsCase(name)
		unordered := isCase || f.paused[name]
		isFirst := len(earlier) == 1 && !unordered && !sequence.Shuffled
		if !isFailed(row) || isFirst || row.Rerun == nil || (!isCase && len(f.job.Tests) < 2) {
			continue
		}
		note := result.Note{Kind: result.NoteInOrder, Text: advice, Rerun: whole}
		if sequence.Shuffled && !isCase {
			row.Rerun = whole
			note.Text = "the tests were shuffled, and --bisect shows whether the order matters"
			note.Rerun = nil
		} else if !unordered && len(earlier) <= mostNamed {
			note.Rerun = sequence.Rerun(earlier, order)
		}
		row.Notes = append(row.Notes, note)
	}
}
