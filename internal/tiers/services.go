package tiers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// RunSetup runs the set-up commands of a tier whose commands wait for its cluster.
// Its SetUp calls this once the cluster is ready, with the commands' whole environment.
// The compose services are healthy by then, and what the commands hand on reaches
// each job in Attempt.Env.
func (s *Session) RunSetup(ctx context.Context, env environ.Env) error {
	return s.stack.RunSetup(ctx, env)
}

// RunTeardown runs that tier's teardown commands, and ends what its commands left in the
// background. Its TearDown calls this while the cluster is still there.
// It does nothing unless RunSetup was called.
func (s *Session) RunTeardown(ctx context.Context) error { return s.stack.RunTeardown(ctx) }

// StopServices stops the services that HoldServices has kept up. The next run starts them afresh.
func (s *Session) StopServices(ctx context.Context) (err error) {
	for _, stack := range s.held {
		err = errors.Join(err, stack.Stop(ctx))
	}
	s.held = nil
	return err
}

// tierServices is the state of a tier's services during one run.
type tierServices struct {
	settings config.TierServices
	// up says that the services have started, in this run or one that held them.
	up     bool
	starts []result.Span
}

// preparesSource reports whether commands run before the plan's SetUp, and so may generate tests.
func (t tierServices) preparesSource() bool {
	return len(t.settings.Setup) > 0 && !t.settings.AfterCluster
}

func (r *tierRun) openServices() {
	r.services = tierServices{settings: r.Config.ServicesOf(r.tier.Name)}
	if r.stack, r.services.up = r.held[r.outcome.ID.String()]; r.services.up {
		return
	}
	s := r.Session
	r.stack = services.New(services.Host{
		Config: s.Config, Env: s.EnvWith(r.services.settings.Env), Cache: cmp.Or(s.HoldServices, s.Cache), Engines: &s.Engines, Keep: s.Keep, RunLine: s.RunShellStep,
		// A held stack outlives this run's sink.
		Emit: func(e result.Event) { s.Emit(e) },
	}, r.services.settings)
}

// startServices runs meanwhile, if it is not nil, beside compose's start. Its context ends when compose has.
func (r *tierRun) startServices(ctx context.Context, meanwhile func(context.Context)) (err error) {
	if r.services.up {
		return nil
	}
	starting, started := context.WithCancel(ctx)
	var beside sync.WaitGroup
	if meanwhile != nil && r.services.settings.Compose.Used() {
		beside.Go(func() { meanwhile(starting) })
	}
	r.services.starts, err = r.stack.Start(ctx)
	started()
	if beside.Wait(); err == nil && !r.services.settings.AfterCluster {
		err = r.stack.RunSetup(ctx, r.EnvWith(r.services.settings.Env))
	}
	r.services.up = err == nil
	return err
}

// setUp calls the plan's SetUp and starts the services, together where neither needs the other.
// It reports whether the plan's TearDown is due.
func (r *tierRun) setUp(ctx context.Context, jobs []*runner.Job) (begun bool, err error) {
	var serviceErr error
	var beside sync.WaitGroup
	if r.plan.Precompile != nil && r.services.settings.Compose.Used() {
		beside.Go(func() { serviceErr = r.startServices(ctx, nil) })
	} else if err := r.startServices(ctx, nil); err != nil {
		return false, err
	}
	if r.plan.SetUp != nil {
		err = r.plan.SetUp(ctx, jobs)
	}
	if beside.Wait(); serviceErr != nil {
		return true, serviceErr
	} else if err != nil {
		return true, err
	}
	env, err := r.stack.Env()
	for _, job := range jobs {
		run := job.Run
		job.Run = func(ctx context.Context, a runner.Attempt) *result.Suite {
			a.Env = slices.Concat(env, a.Env)
			return run(ctx, a)
		}
	}
	return true, err
}

// Precompiler returns the Precompile of a plan whose SetUp only compiles.
func Precompiler(plan Plan) func(context.Context, []*runner.Job) {
	return func(ctx context.Context, jobs []*runner.Job) {
		// An error comes up again in the real SetUp, unless the commands cure it.
		if plan.SetUp(ctx, jobs) == nil {
			<-ctx.Done()
		}
		_ = plan.TearDown(context.WithoutCancel(ctx), &result.Tier{})
	}
}

func (r *tierRun) closeServices(ctx context.Context) {
	r.budgetStarts()
	lasting := context.WithoutCancel(ctx)
	if r.outcome.Judge(r.policy, r.ifEmpty); r.outcome.Counts.Red() && ctx.Err() == nil && r.services.up {
		r.stack.ShowLogs(ctx)
	}
	if r.HoldServices != nil && r.services.up {
		if r.held == nil {
			r.held = map[string]*services.Stack{}
		}
		r.held[r.outcome.ID.String()] = r.stack
	} else if err := r.stack.Stop(lasting); err != nil {
		r.fail(lasting, "teardown", err)
	}
}

// budgetStarts reports the services' starts as fixtures of the first test, which waited for them.
func (r *tierRun) budgetStarts() {
	for _, test := range r.outcome.Rows() {
		for _, start := range r.services.starts {
			test.Attrs = append(slices.Clip(test.Attrs), result.Attr{Key: "plextest.fixture.compose:" + start.Name, Value: start.Elapsed.String()})
		}
		return
	}
}

// WithServiceNeeds adds to a tier's needs those of its compose services, for plextest doctor.
// A run finds the same gaps as it starts them.
func WithServiceNeeds(tier Tier) Tier {
	own := tier.Needs
	tier.Needs = func(s *Session) ([]Need, error) {
		needs, err := own(s)
		settings := s.Config.ServicesOf(tier.Name)
		if err != nil || !settings.Compose.Used() {
			return needs, err
		}
		_, err = services.ComposeFiles(s.Config, settings)
		return append(needs, Need{Check: Single(func(ctx context.Context) Finding {
			env := s.EnvWith(settings.Env)
			_, version, err := services.FindCompose(ctx, env)
			if err == nil {
				_, err = s.Engines.Find(ctx, env)
			}
			if err != nil {
				return GapOfError("compose", err, docker.StartEngine)
			}
			return Met("compose", version)
		})}), err
	}
	return tier
}
