package integration

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

// leakAttr names, on a test's row, one thing that it left on the engine.
const leakAttr = "plextest.leaked"

// sessions gives each attempt a testcontainers session of its own, by which its
// containers are told from those of the run's other jobs.
type sessions struct {
	engine *containers.Session
	// stepping and stressing say that each attempt is to start on a clean engine.
	stepping, stressing bool

	// mu is held during a preclean between attempts, so that no test starts in it.
	mu sync.Mutex
	// running counts the attempts under way, and finished maps the sessions of
	// the others to their suites.
	running  int
	finished map[string]string
	// blamed holds the leaks that have been named.
	blamed map[preclean.Key]bool
}

func newSessions(engine *containers.Session, o tiers.Options) *sessions {
	return &sessions{
		engine:    engine,
		stepping:  isStepping(o),
		stressing: o.Stress.On(),
		finished:  map[string]string{},
		blamed:    map[preclean.Key]bool{},
	}
}

func (s *sessions) Acquire(ctx context.Context, a runner.Attempt) (environ.Env, func(runner.Outcome), error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.preclean(ctx, a); err != nil {
		return nil, nil, err
	}
	s.running++
	session := s.engine.Lease.NewSession()
	release := func(outcome runner.Outcome) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.running--
		s.finished[session] = a.Suite
		if s.stepping {
			s.nameLeaks(ctx, a, outcome.Suite)
		}
	}
	return s.engine.TestEnv().With(docker.SessionEnv(session)), release, nil
}

// preclean runs before a step, a retry or a stress round. While other jobs run, it
// removes only what this suite's earlier attempts are known to have left.
func (s *sessions) preclean(ctx context.Context, a runner.Attempt) error {
	alone := s.running == 0
	wanted := a.Retry > 0 || (alone && (s.stepping || s.stressing))
	if !wanted || len(s.finished) == 0 {
		return nil
	}
	policy := s.engine.Policy()
	policy.NoImages = true
	if !alone {
		policy.Within = func(item preclean.Item) bool { return s.finished[item.Session()] == a.Suite }
	}
	sweep, err := s.engine.Sweep(ctx, policy)
	if err != nil {
		return err
	}
	if removed := sweep.Removed(); len(removed) > 0 && !s.stressing {
		a.Emit.Note("preclean: removed %s", preclean.Count(removed))
	}
	return nil
}

// nameLeaks blames a step for what has appeared during it. It removes nothing,
// so that --keep can leave the last step's containers.
func (s *sessions) nameLeaks(ctx context.Context, a runner.Attempt, suite *result.Suite) {
	if ctx.Err() != nil || len(a.Names()) != 1 {
		return
	}
	step := a.Names()[0]
	policy := s.engine.Policy()
	policy.NoImages = true
	policy.Within = func(item preclean.Item) bool { return s.engine.MadeHere(item) && !s.blamed[item.Key()] }
	sweep, err := s.engine.Survey(ctx, policy)
	if err != nil {
		a.Emit.Warn("could not look for what %s leaked: %v", step, err)
		return
	}
	for _, leak := range sweep.Decisions {
		s.blamed[leak.Key()] = true
		switch {
		case leak.IsRyuk():
		case !leak.Spared:
			a.Emit.Warn("%s leaked %s", step, leak.Item)
			addAttr(suite, step, result.Attr{Key: leakAttr, Value: leak.String()})
		case leak.Run() == "":
			// What is spared and this run's own was meant to stay.
			a.Emit.Warn("%s appeared during %s and stays for the next step: %s", leak.Item, step, leak.Reason)
		}
	}
}

func addAttr(suite *result.Suite, name string, attr result.Attr) {
	for _, test := range suite.Tests {
		if test.Name == name {
			test.Attrs = append(test.Attrs, attr)
		}
	}
}
