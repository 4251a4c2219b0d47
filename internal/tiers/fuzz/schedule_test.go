package fuzz

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

// play uses up a schedule. finds says whether a target's nth slice finds a new input.
func play(targets []*target, total time.Duration, finds func(*target) bool) (order []string, left time.Duration) {
	s := newSchedule(targets, total)
	left = total
	for {
		t, length := s.next(left)
		if t == nil {
			return order, left
		}
		done := &slice{output: output{runs: 1}}
		done.exit.Elapsed = length
		if finds(t) {
			done.output.newInputs = 1
		}
		t.record(done)
		order = append(order, t.name)
		left -= length
	}
}

func never(*target) bool { return false }

func TestTheLeastRecentlyFuzzedGoFirstAndTheRestGoesToTheProductive(t *testing.T) {
	now := time.Now()
	targets := []*target{{name: "a", lastFuzzed: now}, {name: "b", lastFuzzed: now.Add(-time.Hour)}, {name: "c"}}
	// a finds new inputs in its first three slices, and nothing else ever does.
	order, _ := play(targets, 12*time.Minute, func(t *target) bool { return t.name == "a" && t.turns < 3 })
	if got := strings.Join(order, ""); got != "cbaaaacbacba" {
		t.Errorf("the turns are %s", got)
	}
}

func TestTargetsThatGetNoTimeAreSkippedAndNotPassed(t *testing.T) {
	targets := []*target{{name: "a"}, {name: "b"}, {name: "c"}}
	play(targets, 2*time.Second, never)
	if row := targets[1].row(""); row.Verdict != result.Pass {
		t.Errorf("b is %s", row.Verdict)
	}
	if row := targets[2].row(""); row.Verdict != result.Skip || row.Reason != reasonNoTime {
		t.Errorf("c is %+v", row)
	}
	if row := targets[2].row(result.ReasonInterrupted); row.Verdict != result.NotRun {
		t.Errorf("after an interrupt c is %s", row.Verdict)
	}
}

func TestATargetThatCannotStartUpInItsShareGetsLongerOnes(t *testing.T) {
	slow := &target{name: "slow"}
	s := newSchedule([]*target{slow, {name: "other", turns: 1}}, 4*time.Minute)
	_, first := s.next(4 * time.Minute)
	slow.record(&slice{})
	if _, second := s.next(3 * time.Minute); second != 2*first {
		t.Errorf("its slices are %v and %v", first, second)
	}
	if row := slow.row(""); row.Verdict != result.Skip || row.Reason != reasonStalled {
		t.Errorf("its row is %+v", row)
	}
}

func TestATargetThatWasStuckGetsLongEnoughToHang(t *testing.T) {
	stuck := &target{name: "stuck"}
	stuck.record(&slice{length: time.Second, output: output{runs: 1, elapsed: 3 * time.Second}})
	s := newSchedule([]*target{{name: "other", turns: 1}, stuck}, 20*time.Second)
	if next, length := s.next(17 * time.Second); next != stuck || length != hangShare {
		t.Errorf("%s gets %v", next.name, length)
	}
}

func TestTheLastTargetGetsAllThatIsLeft(t *testing.T) {
	if order, _ := play([]*target{{name: "a"}}, time.Hour, never); len(order) != 1 {
		t.Errorf("the turns are %v", order)
	}
}

func TestTheRunEndsWhenEveryTargetIsSettled(t *testing.T) {
	s := newSchedule([]*target{{name: "a", settled: &result.Suite{}}}, time.Hour)
	if next, _ := s.next(time.Hour); next != nil {
		t.Errorf("%s got another turn", next.name)
	}
}

func TestTheTimeIsKeptAndNobodyGetsASecondShareBeforeAllHadOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		total := time.Duration(rapid.Int64Range(1, 3_600_000).Draw(t, "ms")) * time.Millisecond
		var targets []*target
		for i := range rapid.IntRange(1, 40).Draw(t, "targets") {
			targets = append(targets, &target{name: string(rune('A' + i))})
		}
		order, left := play(targets, total, func(*target) bool { return rapid.Bool().Draw(t, "finds") })
		if left < 0 || left > total/20 {
			t.Fatalf("%v of %v is left", left, total)
		}
		first := slices.Clone(order[:min(len(order), len(targets))])
		if len(slices.Compact(slices.Sorted(slices.Values(first)))) != len(first) {
			t.Fatalf("the turns are %v", order)
		}
	})
}
