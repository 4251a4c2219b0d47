package runner

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// suiteOfCases is a job with the test Plain, and the test S with the cases a to d. d is serial.
type suiteOfCases struct {
	mu      sync.Mutex
	calls   []string
	failing string
	listErr error
}

func (s *suiteOfCases) job() *Job {
	return &Job{
		Suite:  "p",
		Tests:  []string{"Plain", "S"},
		Parent: "S",
		Expand: func(context.Context, Attempt) ([]Case, error) {
			return []Case{{Name: "S/a"}, {Name: "S/b"}, {Name: "S/c"}, {Name: "S/d", Serial: true}}, s.listErr
		},
		Run: s.run,
	}
}

func (s *suiteOfCases) run(_ context.Context, a Attempt) Outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, strings.Join(a.Names(), "+"))
	suite := &result.Suite{}
	for _, name := range a.Names() {
		row := &result.Test{Name: name, Verdict: result.Pass}
		if name == s.failing {
			row.Verdict = result.Fail
		}
		if slices.Contains(a.Cases, name) {
			row.Parent = "S"
			row.Group = name
		}
		suite.Tests = append(suite.Tests, row)
	}
	return Outcome{Suite: suite}
}

func TestNamedCasesRunAloneUnlessTheyAreInDoubt(t *testing.T) {
	for _, c := range []struct {
		names   []string
		listErr error
		want    string
	}{
		{[]string{"S/b"}, nil, "S/b"},
		{[]string{"Plain", "S/c", "S/a"}, nil, "Plain+S/a+S/c"},
		{[]string{"S", "S/b"}, nil, "S"},
		{[]string{"S/renamed"}, nil, "S"},
		{[]string{"S/b"}, errors.New("no list"), "S"},
	} {
		s := &suiteOfCases{listErr: c.listErr}
		Run(t.Context(), []*Job{s.job().Select(c.names)}, Options{Emit: ignore})
		if got := strings.Join(s.calls, " "); got != c.want {
			t.Errorf("%v runs %q, want %q", c.names, got, c.want)
		}
	}
}

func TestSplitCasesRunOnceEachAndAreDoneTogether(t *testing.T) {
	s := &suiteOfCases{}
	whole := s.job()
	var done []int
	whole.Done = func(suite *result.Suite) { done = append(done, len(suite.Tests)) }
	var parts []*Job
	for bin := range 2 {
		part := whole.With([]string{"S"})
		part.Subsets = []Subset{{Bins: []int{bin}, Of: 2, Local: true}}
		parts = append(parts, part)
	}
	Run(t.Context(), parts, Options{Slots: 2, Emit: ignore})
	slices.Sort(s.calls)
	if got := strings.Join(s.calls, " "); got != "S/a+S/c S/b S/d" || !slices.Equal(done, []int{4}) {
		t.Errorf("ran %q, and Done got %v rows", got, done)
	}
}

func TestCaseByCaseStopsAtTheFirstFailure(t *testing.T) {
	s := &suiteOfCases{failing: "S/c"}
	job := s.job().With([]string{"S"})
	job.CaseByCase = true
	job.FromCase = "S/b"
	counts := Run(t.Context(), []*Job{job}, Options{Emit: ignore}).Suites[0].Counts()
	if got := strings.Join(s.calls, " "); got != "S/b S/c" || counts != (result.Counts{Passed: 1, Failed: 1, NotRun: 1}) {
		t.Errorf("ran %q: %+v", got, counts)
	}
}

func TestTestsThatAppearAfterThePlanRunInExactlyOneShard(t *testing.T) {
	s := &suiteOfCases{}
	planned := &Job{Suite: "web", Tests: []string{"a", "gone", "b"}, Run: s.run}
	planned.Expand = func(context.Context, Attempt) ([]Case, error) {
		return []Case{{Name: "a"}, {Name: "b"}, {Name: "new"}}, nil
	}
	Run(t.Context(), []*Job{planned.With([]string{"a"})}, Options{Emit: ignore})
	counts := Run(t.Context(), []*Job{planned.With([]string{"gone", "b"})}, Options{Emit: ignore}).Suites[0].Counts()
	if got := strings.Join(s.calls, " "); got != "a+new b" || counts != (result.Counts{Passed: 1, Skipped: 1}) {
		t.Errorf("ran %q: %+v", got, counts)
	}
}
