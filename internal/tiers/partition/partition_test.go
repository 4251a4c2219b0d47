package partition

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/history"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// drawPlan returns jobs whose Run reports to ran, and timings that know some of their tests.
func drawPlan(t *rapid.T, ran func(name string)) ([]*runner.Job, history.Timings) {
	var jobs []*runner.Job
	timings := history.Timings{}
	took := rapid.Map(rapid.IntRange(0, 5000), func(ms int) time.Duration { return time.Duration(ms) * time.Millisecond })
	for s := range rapid.IntRange(0, 6).Draw(t, "suites") {
		job := &runner.Job{Suite: fmt.Sprint("suite", s), Whole: rapid.Bool().Draw(t, "whole"),
			Split: rapid.Bool().Draw(t, "split")}
		timing := history.SuiteTiming{Overhead: took.Draw(t, "overhead"),
			Tests: map[string]time.Duration{"TestGone": time.Second}}
		for i := range rapid.IntRange(0, 12).Draw(t, "tests") {
			job.Tests = append(job.Tests, fmt.Sprint("Test", i))
			if rapid.Bool().Draw(t, "timed") {
				timing.Tests[job.Tests[i]] = took.Draw(t, "took")
			}
		}
		if rapid.Bool().Draw(t, "known") {
			timings[job.Suite] = timing
		}
		job.Run = func(_ context.Context, a runner.Attempt) runner.Outcome {
			suite := &result.Suite{}
			if len(a.Tests) == 0 || job.Whole {
				ran(job.Suite)
			}
			for _, name := range a.Tests {
				ran(job.Suite + name)
				suite.Tests = append(suite.Tests, &result.Test{Name: name, Verdict: result.Pass})
			}
			return runner.Outcome{Suite: suite}
		}
		jobs = append(jobs, job)
	}
	return jobs, timings
}

func TestAnyShardingAndSplittingRunsEveryTestOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var mu sync.Mutex
		runs := map[string]int{}
		want := map[string]int{}
		tests := 0
		jobs, timings := drawPlan(t, func(name string) { mu.Lock(); runs[name]++; mu.Unlock() })
		for _, job := range jobs {
			tests += len(job.Tests)
			if len(job.Tests) == 0 || job.Whole {
				want[job.Suite] = 1
			}
			for _, name := range job.Tests {
				want[job.Suite+name] = 1
			}
		}
		count := rapid.IntRange(1, 9).Draw(t, "shards")
		var saved []Saved
		for index := 1; index <= count; index++ {
			// Each machine works out the partition itself, from its own order of jobs.
			shares := Shards(rapid.Permutation(jobs).Draw(t, "order"), count, timings)
			workers := rapid.IntRange(1, 8).Draw(t, "workers")
			parts := Split(shares[index-1], workers, rapid.Bool().Draw(t, "all"), timings)
			outcome := runner.Run(t.Context(), parts, runner.Options{Slots: workers, Emit: func(result.Event) {}})
			saved = append(saved, shardResult(index, count, Digest(shares), outcome.Suites...))
		}
		if !maps.Equal(runs, want) {
			t.Fatalf("ran %v, want %v", runs, want)
		}
		if counts := Merge(saved, result.Policy{}).Tiers[0].Counts; counts != (result.Counts{Passed: tests}) {
			t.Fatalf("merged counts are %+v, want %d passed", counts, tests)
		}
		if lost := rapid.IntRange(0, count-1).Draw(t, "lost"); count > 1 {
			status := Merge(slices.Delete(saved, lost, lost+1), result.Policy{}).Tiers[0].Status
			if status != result.StatusFail {
				t.Fatalf("without a shard the status is %s", status)
			}
		}
	})
}

func shardResult(index, count int, plan string, suites ...*result.Suite) Saved {
	tier := &result.Tier{ID: result.TierID{Tier: "unit"}, Suites: suites,
		Shard: &result.Shard{Index: index, Count: count, Plan: plan}}
	tier.Judge(result.Policy{}, result.StatusUnaffected)
	return Saved{fmt.Sprint(index, ".json"), &result.Run{Tiers: []*result.Tier{tier}}}
}

func TestShardsDivideOnlyThePackageThatUnbalancesThem(t *testing.T) {
	timings := history.Timings{}
	var jobs []*runner.Job
	for s, tests := range []int{40, 4, 4, 4, 4} {
		job := &runner.Job{Suite: fmt.Sprint("suite", s)}
		timing := history.SuiteTiming{Tests: map[string]time.Duration{}}
		for i := range tests {
			job.Tests = append(job.Tests, fmt.Sprint("Test", i))
			timing.Tests[job.Tests[i]] = time.Second
		}
		jobs = append(jobs, job)
		timings[job.Suite] = timing
	}
	for _, share := range Shards(jobs, 4, timings) {
		if len(share) != 2 || len(share[0].Tests) != 10 || len(share[1].Tests) != 4 {
			t.Errorf("a shard has %d jobs, the first of %d tests", len(share), len(share[0].Tests))
		}
	}
}

func TestSplitLeavesAQuickPackageAlone(t *testing.T) {
	jobs := []*runner.Job{{Suite: "quick", Tests: []string{"A", "B"}}, {Suite: "slow", Tests: []string{"A", "B", "C"}}}
	timings := history.Timings{
		"quick": {Tests: map[string]time.Duration{"A": 0, "B": 0}},
		"slow":  {Tests: map[string]time.Duration{"A": time.Second, "B": 2 * time.Second, "C": time.Second}},
	}
	var got []string
	for _, part := range Split(jobs, 2, true, timings) {
		got = append(got, part.Suite+":"+strings.Join(part.Tests, ""))
	}
	if !slices.Equal(got, []string{"quick:AB", "slow:B", "slow:AC"}) {
		t.Error(got)
	}
}

func TestMergeSaysWhatDoesNotAddUp(t *testing.T) {
	plain := func() Saved {
		saved := shardResult(1, 1, "", &result.Suite{Name: "p", Tests: []*result.Test{{Name: "TestA", Verdict: result.Pass}}})
		saved.Run.Tiers[0].Shard = nil
		return saved
	}
	unplanned := shardResult(2, 2, "x")
	unplanned.Run.Tiers[0].Shard = nil
	for want, saved := range map[string][]Saved{
		"never got to run":       {shardResult(1, 2, "x"), unplanned},
		"missing shard 1/3, 3/3": {shardResult(2, 3, "x")},
		"shard 1/1 is doubled":   {shardResult(1, 1, "x"), shardResult(1, 1, "x")},
		"different plan":         {shardResult(1, 2, "x"), shardResult(2, 2, "y")},
		"is not a shard":         {shardResult(1, 1, "x"), plain()},
		"p TestA is doubled":     {plain(), plain()},
	} {
		if tier := Merge(saved, result.Policy{}).Tiers[0]; tier.Status != result.StatusFail ||
			!strings.Contains(tier.Problems[0].Reason, want) {
			t.Errorf("want %q, got %s with %+v", want, tier.Status, tier.Problems)
		}
	}
}

func FuzzParseShard(f *testing.F) {
	for _, seed := range []string{"2/4", "0/4", "5/4", "1/0", "2", "-1/-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if index, count, err := ParseShard(text); err == nil && (index < 1 || index > count || count > maxShards) {
			t.Fatalf("%q is accepted as %d/%d", text, index, count)
		}
	})
}
