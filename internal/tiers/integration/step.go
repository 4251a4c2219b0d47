package integration

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/tiers"
)

func isStepping(o tiers.Options) bool { return o.Step || o.From != "" }

// stepper is the state of --step, under which every job is one test and one
// job runs at a time.
type stepper struct {
	// all are the plan's steps before --from, and selected those that the run is to run.
	all, selected []*runner.Job
	// last holds the rows of each step's last attempt, by its index in selected. They are
	// judged only at the end, since the quarantine is applied after the attempt.
	last map[int]*result.Suite
}

// newStepper breaks a plan's jobs into steps, and drops those before from.
func newStepper(plan *tiers.Plan, from string) (*stepper, error) {
	s := &stepper{last: map[int]*result.Suite{}}
	for _, job := range plan.Jobs {
		if job.Whole {
			return nil, fault.Usage("--step starts a process for each test, " +
				"but benchmarks and profiles need one for the package; leave one of them out")
		}
		// A package without known tests may still fail to build.
		if len(job.Tests) == 0 {
			s.all = append(s.all, job)
		}
		for _, test := range job.Tests {
			step := job.With([]string{test})
			step.CaseByCase = test == job.Parent
			s.all = append(s.all, step)
		}
	}
	first, err := s.startAt(from)
	if err != nil {
		return nil, err
	}
	plan.Jobs = s.all[first:]
	plan.Serial = true
	plan.InOrder = true
	plan.FailFast = true
	plan.FiltersTests = plan.FiltersTests || first > 0
	return s, nil
}

// startAt returns the index of the step that --from names. If it names a case, the step starts there.
func (s *stepper) startAt(from string) (int, error) {
	if from == "" {
		return 0, nil
	}
	// A case's name can hold slashes and dots, so it is the parent's name that is looked for.
	for i, step := range s.all {
		at := strings.Index(from, step.Parent+"/")
		if step.CaseByCase && at >= 0 && s.find(from[:at]+step.Parent) == i {
			step.FromCase = from[at:]
			return i, nil
		}
	}
	top, _, _ := strings.Cut(from, "/")
	for _, name := range []string{from, top} {
		if first := s.find(name); first >= 0 {
			return first, nil
		}
	}
	var names []string
	for _, step := range s.all {
		names = append(names, step.Tests...)
	}
	hint := cmp.Or(spelling.Hint(from, names), "; plextest list integration shows their names")
	return 0, fault.Usage("--from: none of the selected tests is called %q%s", from, hint)
}

// find returns the first step called TEST or PACKAGE.TEST, where the end of a
// package's path will do unless it is also a whole path.
func (s *stepper) find(name string) int {
	exact := slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) > 0 && (step.Tests[0] == name || qualified(step) == name)
	})
	if exact >= 0 {
		return exact
	}
	return slices.IndexFunc(s.all, func(step *runner.Job) bool {
		return len(step.Tests) > 0 && strings.HasSuffix(qualified(step), "/"+name)
	})
}

func qualified(step *runner.Job) string { return step.Suite + "." + step.Tests[0] }

// Acquire announces a step, and notes how it ends.
func (s *stepper) Acquire(_ context.Context, a runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	if a.Listing || a.Trial {
		return nil, nil, nil
	}
	at := slices.IndexFunc(s.selected, func(step *runner.Job) bool {
		hasCases := step.CaseByCase && len(a.Cases) > 0
		return step.Suite == a.Suite && (hasCases || slices.Equal(step.Tests, a.Tests))
	})
	if names := a.Names(); a.Retry == 0 && len(names) == 1 {
		a.Emit.Note("step %d/%d: %s", at+1, len(s.selected), names[0])
	}
	return nil, func(outcome runner.Outcome) { s.last[at] = outcome.Suite }, nil
}

// stoppedAt returns what --from needs to go on from the step that failed or was
// interrupted, or "" if there is none.
func (s *stepper) stoppedAt(outcome *result.Tier) string {
	for i, step := range s.selected {
		name := firstRedCase(outcome, step)
		passed := s.last[i] != nil && !s.last[i].Counts().Red()
		if passed && name == "" {
			continue
		}
		if len(step.Tests) == 0 {
			return "" // To go on from a later test would skip this package.
		}
		name = cmp.Or(name, step.Tests[0])
		if first := s.all[s.find(step.Tests[0])]; first.Suite != step.Suite {
			return step.Suite + "." + name
		}
		return name
	}
	return ""
}

func firstRedCase(outcome *result.Tier, step *runner.Job) string {
	if !step.CaseByCase {
		return ""
	}
	for suite, test := range outcome.Rows() {
		if suite.Name == step.Suite && test.Parent == step.Parent && test.Verdict.Red() && test.Group != "" {
			return test.Group
		}
	}
	return ""
}
