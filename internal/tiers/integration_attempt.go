package tiers

import (
	"context"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// leakAttr names, on a test's row, one thing that it left on the engine.
const leakAttr = "plextest.leaked"

// attempt runs a job in a testcontainers session of its own, by which its
// containers are told from those of the run's other jobs.
func (r *integrationRun) attempt(ctx context.Context, job *runner.Job, a runner.Attempt) *result.Suite {
	session := r.docker.run.NewSession()
	a.Env = append(a.Env, docker.SessionEnv(session))
	var suite *result.Suite
	err := r.docker.guard(ctx, func(ctx context.Context) error {
		if err := r.enter(ctx, job.Suite, a); err != nil {
			return err
		}
		defer r.leave(job.Suite, session)
		if r.steps == nil {
			suite = job.Run(ctx, a)
			return nil
		}
		r.steps.announce(job.Suite, a)
		suite = job.Run(ctx, a)
		r.steps.record(job.Suite, a, suite)
		return r.nameLeaks(ctx, a, suite)
	})
	if err != nil && ctx.Err() == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.engineErr == nil {
			r.engineErr = err
		}
		return blameEngine(suite, job.With(a.Tests), err)
	}
	if suite == nil {
		return &result.Suite{}
	}
	return suite
}

// blameEngine gives the true reason to the tests that the engine's failure stopped.
func blameEngine(suite *result.Suite, job *runner.Job, err error) *result.Suite {
	reason, _, _ := strings.Cut(err.Error(), "\n")
	if suite == nil {
		return job.Unstarted(reason)
	}
	unjudged := slices.Clone(job.Tests)
	for _, test := range suite.Tests {
		unjudged = slices.DeleteFunc(unjudged, func(name string) bool { return name == test.Name })
		if test.Verdict.Red() && test.Reason == "interrupted" {
			test.Reason, test.Final = reason, true
		}
	}
	suite.Tests = append(suite.Tests, job.With(unjudged).Unstarted(reason).Tests...)
	return suite
}

// enter precleans before a step, a retry or a stress round. While other jobs
// run, it takes only what this suite's earlier attempts are known to have left.
func (r *integrationRun) enter(ctx context.Context, suite string, a runner.Attempt) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.engineErr != nil {
		return r.engineErr
	}
	alone := r.running == 0
	if len(r.finished) > 0 && (a.Retry > 0 || alone && (r.Step || r.Stress.On())) {
		p := r.docker.policy()
		p.NoImages = true
		if !alone {
			p.Within = func(item preclean.Item) bool { return r.finished[item.Session()] == suite }
		}
		sweep, err := r.docker.sweep(ctx, p)
		if err != nil {
			return err
		}
		if taken := sweep.Taken(); len(taken) > 0 && !r.Stress.On() {
			a.Emit.Note("preclean: removed %s", preclean.Count(taken))
		}
	}
	r.running++
	return nil
}

func (r *integrationRun) leave(suite, session string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running--
	r.finished[session] = suite
}

// nameLeaks blames a step for what has appeared during it. It removes nothing,
// so that --keep can leave the last step's containers.
func (r *integrationRun) nameLeaks(ctx context.Context, a runner.Attempt, suite *result.Suite) error {
	if ctx.Err() != nil || len(a.Tests) != 1 {
		return nil
	}
	p := r.docker.policy()
	p.NoImages = true
	p.Within = func(item preclean.Item) bool { return r.docker.madeHere(item) && !r.steps.blamed[item.Key()] }
	sweep, err := r.docker.survey(ctx, p)
	if err != nil {
		return err
	}
	for _, leak := range sweep.Taken() {
		if r.steps.blamed[leak.Key()] = true; leak.IsRyuk() {
			continue
		}
		a.Emit.Warn("%s leaked %s", a.Tests[0], leak.Item)
		for _, test := range suite.Tests {
			if test.Name == a.Tests[0] {
				test.Attrs = append(test.Attrs, result.Attr{Key: leakAttr, Value: leak.String()})
			}
		}
	}
	return nil
}
