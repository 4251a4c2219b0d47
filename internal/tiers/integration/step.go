package integration

import (
	"cmp"
	"context"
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
	// specs are those of the suite in progress that have yet to pass, in order.
	specs []string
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
			if job.IsSpec(test) {
				continue
			}
			step := job.With([]string{test})
			if step.SpecBySpec = test == job.Wrapper; step.SpecBySpec {
				step.Tests = slices.DeleteFunc(slices.Clone(job.Tests), func(name string) bool { return !result.Within(name, test) })
				s.followSpecs(step, "")
			}
			s.all = append(s.all, step)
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
	// A spec's text can hold slashes and dots, so it is the wrapper's name that is looked for.
	for i, step := range s.all {
		if at := strings.Index(from, step.Wrapper+"/"); step.SpecBySpec && at >= 0 && s.find(from[:at]+step.Wrapper) == i {
			first = i
			s.followSpecs(step, from[at:])
			break
		}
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

// followSpecs makes a step tell the stepper of its specs, and drop those before from.
// If none has that name, they all run.
func (s *stepper) followSpecs(step *runner.Job, from string) {
	run := step.Run
	step.Run = func(ctx context.Context, a runner.Attempt) *result.Suite {
		suite := run(ctx, a)
		if a.List {
			suite.Listed = suite.Listed[max(0, slices.Index(suite.Listed, from)):]
			s.specs = suite.Listed
		}
		return suite
	}
}

// testOf returns the Go test of a step, or nothing.
func testOf(step *runner.Job) string {
	if len(step.Tests) == 0 {
		return ""
	}
	test, _, _ := strings.Cut(step.Tests[0], "/")
	return test
}

func (s *stepper) begin(selected []*runner.Job) {
	s.selected, s.passed, s.blamed, s.specs = selected, map[int]bool{}, map[preclean.Key]bool{}, nil
}

// find returns the first step called TEST or PACKAGE.TEST, where the end of a
// package's path will do unless it is also a whole path.
func (s *stepper) find(name string) int {
	if i := slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) > 0 && (testOf(step) == name || qualified(step) == name)
	}); i >= 0 {
		return i
	}
	return slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) > 0 && strings.HasSuffix(qualified(step), "/"+name)
	})
}

func qualified(step *runner.Job) string { return step.Suite + "." + testOf(step) }

func (s *stepper) index(suite string, tests []string) int {
	return slices.IndexFunc(s.selected, func(step *runner.Job) bool {
		return step.Suite == suite && testOf(step) == testOf(&runner.Job{Tests: tests})
	})
}

func (s *stepper) announce(suite string, a runner.Attempt) {
	if a.Retry == 0 && !a.List && len(a.Tests) == 1 {
		a.Emit.Note("step %d/%d: %s", s.index(suite, a.Tests)+1, len(s.selected), a.Tests[0])
	}
}

// record notes how an attempt at a step ended.
func (s *stepper) record(suite string, a runner.Attempt, outcome *result.Suite) {
	counts := outcome.Counts()
	at := s.index(suite, a.Tests)
	if at < 0 || a.List {
		return
	}
	passed := !counts.Red() && counts.Tests()+len(outcome.Unselected) >= len(a.Tests)
	if passed && len(s.specs) > 0 && slices.Contains(a.Tests, s.specs[0]) {
		s.specs = s.specs[1:]
	}
	s.passed[at] = passed && len(s.specs) == 0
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
		name := testOf(step)
		if step.SpecBySpec && len(s.specs) > 0 {
			name = s.specs[0]
		}
		if first := s.all[s.find(testOf(step))]; first.Suite != step.Suite {
			return step.Suite + "." + name
		}
		return name
	}
	return ""
}
