package tiers

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func init() { _ = flag.Set("rapid.seed", "1") }

// runInTurns runs a job for each turn on a fake clock, and returns what overlapped
// that must not, and each job's verdict.
func runInTurns(t *testing.T, claims []turn, failing string, o runner.Options) (clashes []string, verdicts map[string]result.Verdict) {
	synctest.Test(t, func(t *testing.T) {
		chainsawTests := len(slices.DeleteFunc(slices.Clone(claims), func(c turn) bool { return c.afterChainsaw }))
		order := newTurns(chainsawTests, o.FailFast, o.Retries)
		var mu sync.Mutex
		var running []turn
		finished := map[string]bool{}
		var jobs []*runner.Job
		for i, mine := range claims {
			work := func(context.Context, runner.Attempt) *result.Suite {
				mu.Lock()
				for _, other := range running {
					if mine.alone || other.alone || other == mine {
						clashes = append(clashes, mine.test+" beside "+other.test)
					}
				}
				if mine.afterChainsaw && len(finished) < chainsawTests {
					clashes = append(clashes, mine.test+" before Chainsaw")
				}
				running = append(running, mine)
				mu.Unlock()
				time.Sleep(time.Duration(1+i%3) * time.Second)
				mu.Lock()
				defer mu.Unlock()
				running, finished[mine.test] = slices.DeleteFunc(running, func(other turn) bool { return other == mine }), true
				verdict := map[bool]result.Verdict{true: result.Fail, false: result.Pass}[mine.test == failing]
				return &result.Suite{Tests: []*result.Test{{Name: mine.test, Verdict: verdict}}}
			}
			jobs = append(jobs, &runner.Job{Suite: mine.test, Tests: []string{mine.test}, Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
				return order.take(ctx, a, mine, work)
			}})
		}
		o.InOrder, o.Emit, verdicts = true, func(result.Event) {}, map[string]result.Verdict{}
		for _, suite := range runner.Run(t.Context(), jobs, o).Suites {
			verdicts[suite.Name] = suite.Tests[0].Verdict
		}
	})
	return clashes, verdicts
}

var playwrightTurn = turn{test: "web", alone: true, afterChainsaw: true}

func TestTurnsKeepJobsApartAndNeverDeadlock(t *testing.T) {
	rapid.Check(t, func(draw *rapid.T) {
		var claims []turn
		for i, alone := range rapid.SliceOfN(rapid.Bool(), 0, 5).Draw(draw, "alone") {
			claims = append(claims, turn{test: fmt.Sprint(i), alone: alone})
		}
		o := runner.Options{
			Workers: rapid.IntRange(1, 7).Draw(draw, "workers"), Retries: rapid.IntRange(0, 2).Draw(draw, "retries"),
			FailFast: rapid.Bool().Draw(draw, "failFast"), Stress: runner.Stress{Rounds: rapid.IntRange(0, 3).Draw(draw, "rounds")},
		}
		clashes, verdicts := runInTurns(t, append(claims, playwrightTurn), "1", o)
		if len(clashes) > 0 || !o.FailFast && verdicts["web"] != result.Pass {
			draw.Fatalf("clashes %q, verdicts %v", clashes, verdicts)
		}
	})
}

func TestFailFastStopsAJobThatIsWaitingItsTurn(t *testing.T) {
	_, verdicts := runInTurns(t, []turn{{test: "a"}, playwrightTurn}, "a", runner.Options{Workers: 2, FailFast: true})
	if verdicts["a"] != result.Fail || verdicts["web"] != result.NotRun {
		t.Errorf("got %v", verdicts)
	}
}
