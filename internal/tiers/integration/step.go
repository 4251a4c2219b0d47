package integration

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers"
)

// stepper is the state of --step, under which every job is one test and one
// job runs at a time.
type stepper struct {
	// all are the plan's steps before --from, and selected those that the run takes.
	all, selected []*runner.Job
	// passed holds the indexes in selected of the steps that ended green.
	passed map[int]bool
	// blamed holds the leaks that have been named.
	blamed map[preclean.Key]bool
}

// newStepper breaks a plan's jobs into steps, and drops those before from.
func newStepper(plan *tiers.Plan, from string) (*stepper, error) {
	s := &stepper{}
	for _, job := range plan.Jobs {
		if job.Whole {
			return nil, fault.Usage("--step starts a process for each test, but benchmarks and profiles need one for the package; leave one of them out")
		}
		// A package without known tests may still fail to build.
		if len(job.Tests) == 0 {
			s.all = append(s.all, job)
		}
		for _, test := range job.Tests {
			s.all = append(s.all, job.With([]string{test}))
		}
	}
	plan.Jobs, plan.Serial, plan.InOrder, plan.FailFast = s.all, true, true, true
	if from == "" {
		return s, nil
	}
	first := s.find(from)
	if top, _, isSubtest := strings.Cut(from, "/"); first < 0 && isSubtest {
		first = s.find(top)
	}
	if first < 0 {
		var names []string
		for _, step := range s.all {
			names = append(names, step.Tests...)
		}
		hint := cmp.Or(spelling.Hint(from, names), "; plextest list integration shows their names")
		return nil, fault.Usage("--from: none of the selected tests is called %q%s", from, hint)
	}
	plan.Jobs, plan.FiltersTests = s.all[first:], plan.FiltersTests || first > 0
	return s, nil
}

func (s *stepper) begin(selected []*runner.Job) {
	s.selected, s.passed, s.blamed = selected, map[int]bool{}, map[preclean.Key]bool{}
}

// find returns the first step called TEST or PACKAGE.TEST, where the end of a
// package's path will do unless it is also a whole path.
func (s *stepper) find(name string) int {
	if i := slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) == 1 && (step.Tests[0] == name || qualified(step) == name)
	}); i >= 0 {
		return i
	}
	return slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) == 1 && strings.HasSuffix(qualified(step), "/"+name)
	})
}

func qualified(step *runner.Job) string { return step.Suite + "." + step.Tests[0] }

func (s *stepper) index(suite string, tests []string) int {
	return slices.IndexFunc(s.selected, func(step *runner.Job) bool { return step.Suite == suite && slices.Equal(step.Tests, tests) })
}

func (s *stepper) announce(suite string, a runner.Attempt) {
	if a.Retry == 0 && len(a.Tests) == 1 {
		a.Emit.Note("step %d/%d: %s", s.index(suite, a.Tests)+1, len(s.selected), a.Tests[0])
	}
}

// record notes how an attempt at a step ended.
func (s *stepper) record(suite string, a runner.Attempt, outcome *result.Suite) {
	counts := outcome.Counts()
	if at := s.index(suite, a.Tests); at >= 0 {
		s.passed[at] = !counts.Red() && counts.Tests() >= len(a.Tests)
	}
}

// stoppedAt returns what --from needs to go on from the step that failed or was
// interrupted, or nothing if there is none.
func (s *stepper) stoppedAt() string {
	for i, step := range s.selected {
		if s.passed[i] {
			continue
		}
		if len(step.Tests) == 0 {
			return "" // To go on from a later test would pass over this package.
		}
		if first := s.all[s.find(step.Tests[0])]; first.Suite != step.Suite {
			return qualified(step)
		}
		return step.Tests[0]
	}
	return ""
}
