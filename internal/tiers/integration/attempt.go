package integration

import (
	"cmp"
	"context"
	"slices"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// leakAttr names, on a test's row, one thing that it left on the engine.
const leakAttr = "plextest.leaked"

// attempt runs a job in a testcontainers session of its own, by which its
// containers are told from those of the run's other jobs.
func (r *run) attempt(ctx context.Context, job *runner.Job, a runner.Attempt) *result.Suite {
	session := r.docker.Lease.NewSession()
	a.Env = slices.Concat(a.Env, r.docker.TestEnv(), []string{docker.SessionEnv(session)})
	suite := &result.Suite{}
	err := r.docker.Guard(ctx, func(ctx context.Context) error {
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
		r.engineErr = cmp.Or(r.engineErr, err)
		reason, _ := fault.Split(err)
		runner.AddNotRun(suite, a.Tests, reason)
	}
	return suite
}

// enter precleans before a step, a retry or a stress round. While other jobs
// run, it takes only what this suite's earlier attempts are known to have left.
func (r *run) enter(ctx context.Context, suite string, a runner.Attempt) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.engineErr != nil {
		return r.engineErr
	}
	alone := r.running == 0
	if len(r.finished) > 0 && (a.Retry > 0 || alone && (r.steps != nil || r.Stress.On())) {
		p := r.docker.Policy()
		p.NoImages = true
		if !alone {
			p.Within = func(item preclean.Item) bool { return r.finished[item.Session()] == suite }
		}
		sweep, err := r.docker.Sweep(ctx, p)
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

func (r *run) leave(suite, session string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running--
	r.finished[session] = suite
}

// nameLeaks blames a step for what has appeared during it. It removes nothing,
// so that --keep can leave the last step's containers.
func (r *run) nameLeaks(ctx context.Context, a runner.Attempt, suite *result.Suite) error {
	if ctx.Err() != nil || len(a.Tests) != 1 {
		return nil
	}
	p := r.docker.Policy()
	p.NoImages = true
	p.Within = func(item preclean.Item) bool { return r.docker.MadeHere(item) && !r.steps.blamed[item.Key()] }
	sweep, err := r.docker.Survey(ctx, p)
	if err != nil {
		return err
	}
	for _, leak := range sweep.Decisions {
		if r.steps.blamed[leak.Key()] = true; leak.IsRyuk() {
			continue
		}
		if leak.Spared {
			// What is this run's own and spared was meant to stay.
			if leak.Run() == "" {
				a.Emit.Warn("%s appeared during %s and stays for the next step: %s", leak.Item, a.Tests[0], leak.Reason)
			}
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
