package runner

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
)

// Case is the smallest thing that can run by itself among those that Job.Expand finds:
// one spec, or a group of them that has to stay together.
type Case struct {
	Name string
	// Serial keeps the case from running beside the job's other processes.
	Serial bool
}

func namesOf(cases []Case) []string {
	names := make([]string, len(cases))
	for i, c := range cases {
		names[i] = c.Name
	}
	return names
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// expandAndRun calls Expand only where its answer can change what runs.
func (w worker) expandAndRun(ctx context.Context, job *Job, a Attempt) Outcome {
	switch {
	case job.Expand != nil && job.Parent == "":
		return runListed(ctx, job, a)
	case job.Narrowed():
		return w.runSomeCases(ctx, job, a)
	}
	return call(ctx, job, a)
}

func expand(ctx context.Context, job *Job, a Attempt) (cases []Case, known bool) {
	cases, err := job.Expand(ctx, a)
	debuglog.Dropped(err, "list the cases", "suite", job.Suite)
	return cases, err == nil
}

// runListed runs the job's tests as they are listed now. Tests that no plan has seen
// run in the job that has the first planned one, so that exactly one shard gets them.
func runListed(ctx context.Context, job *Job, a Attempt) Outcome {
	cases, known := expand(ctx, job, a)
	if !known {
		return call(ctx, job, a)
	}
	planned := job.Origin().Tests
	getsNew := a.Retry == 0 && (len(planned) == 0 || slices.Contains(job.Tests, planned[0]))
	isPlanned := setOf(planned)
	isWanted := setOf(job.Tests)
	a.Tests = slices.DeleteFunc(namesOf(cases), func(name string) bool {
		if isPlanned[name] {
			return !isWanted[name]
		}
		return !getsNew && !isWanted[name]
	})

	outcome := Outcome{Suite: &result.Suite{}}
	if len(a.Tests) > 0 {
		outcome = call(ctx, job, a)
	}
	isListed := setOf(a.Tests)
	for _, name := range job.Tests {
		if !isListed[name] {
			gone := &result.Test{Name: name, Verdict: result.Skip, Reason: "it is no longer listed after the set-up"}
			outcome.Suite.Tests = append(outcome.Suite.Tests, gone)
		}
	}
	return outcome
}

// chooseCases returns the cases of Parent that the job is to run. They are not known if
// they cannot be listed, or if one that the job names is no longer among them.
func chooseCases(ctx context.Context, job *Job, a Attempt) (cases []Case, known bool) {
	cases, known = expand(ctx, job, a)
	if !known {
		return nil, false
	}
	listed := setOf(namesOf(cases))
	if slices.ContainsFunc(job.Only, func(name string) bool { return !listed[name] }) {
		a.Emit.Note("%s: a case of %s is no longer listed, so they all run", job.Suite, job.Parent)
		return nil, false
	}
	// A case that is retried has run here, whichever subset it is in.
	if a.Retry == 0 || len(job.Only) == 0 {
		for _, subset := range job.Subsets {
			cases = subset.filter(cases)
		}
	}
	if len(job.Only) == 0 {
		return cases, true
	}
	named := setOf(job.Only)
	return slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return !named[c.Name] }), true
}

// runSomeCases runs the job's other tests, and its part of Parent's cases. In any doubt, all the cases run.
func (w worker) runSomeCases(ctx context.Context, job *Job, a Attempt) Outcome {
	cases, known := chooseCases(ctx, job, a)
	// Of the processes on one machine, the first runs what cannot be divided.
	leftToFirst := a.Retry == 0 && slices.ContainsFunc(job.Subsets, func(s Subset) bool { return s.Local && !s.first() })
	a.Tests = job.Tests
	a.Cases = nil
	if !known && !leftToFirst {
		return call(ctx, job, a)
	}

	split := slices.ContainsFunc(job.Subsets, func(s Subset) bool { return s.Local })
	alone := a
	alone.Tests = nil
	a.Tests = without(job.Tests, job.Parent)
	for _, c := range cases {
		if split && c.Serial {
			alone.Cases = append(alone.Cases, c.Name)
		} else {
			a.Cases = append(a.Cases, c.Name)
		}
	}

	turns := w.turns[job.Origin()]
	outcome := Outcome{Suite: &result.Suite{}}
	if len(a.Names()) > 0 {
		turns.RLock()
		outcome = call(ctx, job, a)
		turns.RUnlock()
	}
	if len(alone.Cases) > 0 {
		turns.Lock()
		outcome.absorb(call(ctx, job, alone))
		turns.Unlock()
	}
	return outcome
}

// runCaseByCase runs each of Parent's cases in an attempt of its own, up to the first that stays red.
func (w worker) runCaseByCase(ctx context.Context, job *Job) *result.Suite {
	names := w.listCases(ctx, job)
	if len(names) == 0 {
		return w.runWithRetries(ctx, job)
	}
	names = names[max(0, slices.Index(names, job.FromCase)):]
	suite := w.runWithRetries(ctx, job.Select(names[:1]))
	for _, name := range names[1:] {
		if ctx.Err() == nil && !suite.Counts().Red() {
			suite.Absorb(w.runWithRetries(ctx, job.Select([]string{name})))
			continue
		}
		suite.Tests = append(suite.Tests, &result.Test{
			Name:    name,
			Parent:  job.Parent,
			Group:   name,
			Case:    true,
			Verdict: result.NotRun,
			Reason:  whyStopped(ctx),
		})
	}
	return suite
}

func (w worker) listCases(ctx context.Context, job *Job) (names []string) {
	a := w.newAttempt(job)
	a.Listing = true
	w.around(ctx, job, a, func(a Attempt) Outcome {
		cases, _ := chooseCases(ctx, job, a)
		names = namesOf(cases)
		return Outcome{Suite: &result.Suite{}}
	})
	return names
}
