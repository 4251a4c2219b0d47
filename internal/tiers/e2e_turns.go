package tiers

import (
	"context"
	"sync"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// turns keeps apart the E2E jobs that must not overlap, which the runner knows
// nothing of. It relies on the jobs being started in order.
type turns struct {
	// failFast stops a job that is still waiting when another has failed for good.
	failFast bool
	retries  int

	mu      sync.Mutex
	changed *sync.Cond
	// untried is how many Chainsaw tests have yet to finish their first attempt.
	untried int
	tried   map[string]bool
	running map[string]bool
	alone   bool
	failed  bool
}

// turn is one job's claim.
type turn struct {
	// test never runs beside itself, since its resources would collide.
	test  string
	alone bool
	// afterChainsaw waits for every Chainsaw test.
	afterChainsaw bool
}

func newTurns(chainsawTests int, failFast bool, retries int) *turns {
	t := &turns{untried: chainsawTests, failFast: failFast, retries: retries, tried: map[string]bool{}, running: map[string]bool{}}
	t.changed = sync.NewCond(&t.mu)
	return t
}

// take runs an attempt when its turn comes.
func (t *turns) take(ctx context.Context, a runner.Attempt, mine turn, run func(context.Context, runner.Attempt) *result.Suite) *result.Suite {
	if reason := t.begin(ctx, mine, a.Retry > 0); reason != "" {
		return (&runner.Job{Tests: a.Tests}).Unstarted(reason)
	}
	suite := run(ctx, a)
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.running, mine.test)
	t.alone = false
	t.failed = t.failed || suite.Counts().Red() && a.Retry >= t.retries
	t.settle(mine)
	return suite
}

// begin waits for the turn, or says why the job is not to run.
func (t *turns) begin(ctx context.Context, mine turn, retry bool) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.alone || t.running[mine.test] || mine.alone && len(t.running) > 0 || mine.afterChainsaw && t.untried > 0 {
		t.changed.Wait()
	}
	switch {
	case ctx.Err() != nil:
		t.settle(mine)
		return result.ReasonInterrupted
	case t.failFast && t.failed && !retry:
		t.settle(mine)
		return result.ReasonFailFast
	}
	t.running[mine.test], t.alone = true, mine.alone
	return ""
}

func (t *turns) settle(mine turn) {
	if !mine.afterChainsaw && !t.tried[mine.test] {
		t.tried[mine.test] = true
		t.untried--
	}
	t.changed.Broadcast()
}
