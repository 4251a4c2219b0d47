package runner

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

// runInTurns runs singleton jobs on a fake clock, and then the exclusive job "last".
// It returns what overlapped that must not, and each job's verdict.
func runInTurns(
	t *testing.T, exclusive []bool, failing string, o Options,
) (clashes []string, verdicts map[string]result.Verdict) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var running, jobs []*Job
		finished := map[*Job]bool{}
		for i, alone := range append(slices.Clip(exclusive), true) {
			job := &Job{Suite: fmt.Sprint(i), Tests: []string{"T"}, Exclusive: alone, Singleton: true}
			if i == len(exclusive) {
				job.Suite = "last"
			}
			job.Run = func(context.Context, Attempt) Outcome {
				mu.Lock()
				for _, other := range running {
					if alone || other.Exclusive || other == job {
						clashes = append(clashes, job.Suite+" beside "+other.Suite)
					}
				}
				if job.Suite == "last" && len(finished) < len(exclusive) {
					clashes = append(clashes, "last before the others")
				}
				running = append(running, job)
				mu.Unlock()
				time.Sleep(time.Duration(1+i%3) * time.Second)
				mu.Lock()
				defer mu.Unlock()
				running = slices.DeleteFunc(running, func(other *Job) bool { return other == job })
				finished[job] = true
				verdict := map[bool]result.Verdict{true: result.Fail, false: result.Pass}[job.Suite == failing]
				return Outcome{Suite: &result.Suite{Tests: []*result.Test{{Name: "T", Verdict: verdict}}}}
			}
			jobs = append(jobs, job)
		}
		o.InOrder = true
		o.Emit = ignore
		verdicts = map[string]result.Verdict{}
		for _, suite := range Run(t.Context(), jobs, o).Suites {
			verdicts[suite.Name] = suite.Tests[0].Verdict
		}
	})
	return clashes, verdicts
}

func TestTurnsKeepJobsApartAndNeverDeadlock(t *testing.T) {
	rapid.Check(t, func(draw *rapid.T) {
		o := Options{
			Slots:    rapid.IntRange(1, 7).Draw(draw, "slots"),
			Retries:  rapid.IntRange(0, 2).Draw(draw, "retries"),
			FailFast: rapid.Bool().Draw(draw, "failFast"),
			Stress:   Stress{Rounds: rapid.IntRange(0, 3).Draw(draw, "rounds")},
		}
		clashes, verdicts := runInTurns(t, rapid.SliceOfN(rapid.Bool(), 0, 5).Draw(draw, "exclusive"), "1", o)
		if len(clashes) > 0 || (!o.FailFast && verdicts["last"] != result.Pass) {
			draw.Fatalf("clashes %q, verdicts %v", clashes, verdicts)
		}
	})
}

func TestAnExclusiveJobLeavesNoSlotIdleWhileItWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		jobs := []*Job{{}, {Exclusive: true}, {}, {}}
		started := time.Now()
		newQueue(t.Context(), jobs, false).serve(3, func(int, int) { time.Sleep(time.Second) })
		if took := time.Since(started); took != 2*time.Second {
			t.Errorf("took %s, want one second for the three together and one for the exclusive job", took)
		}
	})
}

func TestFailFastStopsAJobThatIsWaitingItsTurn(t *testing.T) {
	_, verdicts := runInTurns(t, []bool{false}, "0", Options{Slots: 2, FailFast: true})
	if verdicts["0"] != result.Fail || verdicts["last"] != result.NotRun {
		t.Errorf("got %v", verdicts)
	}
}
