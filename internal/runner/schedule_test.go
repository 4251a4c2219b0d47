package runner

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// script makes jobs that note their turn. One named in upper case fails.
type script struct{ order string }

func (s *script) job(name string, estimate time.Duration) *Job {
	return &Job{Suite: name, Tests: []string{"T"}, Estimate: estimate, Run: func(context.Context, Attempt) Outcome {
		s.order += name
		fate := "pass"
		if name != strings.ToLower(name) {
			fate = "fail"
		}
		return Outcome{Suite: &result.Suite{Elapsed: estimate, Tests: rowsFor("T", fate)[:1]}}
	}}
}

func TestTheLongestReadyJobGoesFirst(t *testing.T) {
	var s script
	built := make(chan struct{})
	unbuilt := s.job("d", 9)
	last := s.job("a", 1)
	unbuilt.Ready = built
	run := last.Run
	last.Run = func(ctx context.Context, a Attempt) Outcome { defer close(built); return run(ctx, a) }
	Run(t.Context(), []*Job{last, s.job("c", 3), unbuilt, s.job("b", 2)}, Options{Emit: ignore})
	if s.order != "cbad" {
		t.Error(s.order)
	}
}

func TestOnlyAnEarlierFailureOvertakesAJobWithPriority(t *testing.T) {
	var s script
	built := make(chan struct{})
	awaited := s.job("b", 1)
	failed := s.job("a", 1)
	awaited.Priority = true
	awaited.Ready = built
	failed.FailedLastTime = true
	run := failed.Run
	failed.Run = func(ctx context.Context, a Attempt) Outcome {
		time.AfterFunc(10*time.Millisecond, func() { close(built) })
		return run(ctx, a)
	}
	Run(t.Context(), []*Job{s.job("c", 9), awaited, failed}, Options{Emit: ignore})
	if s.order != "abc" {
		t.Error(s.order)
	}
}

func TestFailFastReportsTheRestAsNotRun(t *testing.T) {
	var s script
	never := s.job("c", 9)
	never.Ready = make(chan struct{})
	jobs := []*Job{s.job("a", 1), s.job("B", 2), never}
	outcome := Run(t.Context(), jobs, Options{InOrder: true, FailFast: true, Emit: ignore})
	row := outcome.Suites[2].Tests[0]
	if s.order != "aB" || row.Verdict != result.NotRun || row.Reason != result.ReasonFailFast {
		t.Errorf("ran %s, and the last is %+v", s.order, row)
	}
}

func TestTestTimeIsTheBusiestSlots(t *testing.T) {
	parts := []*result.Suite{{Elapsed: 2}, {Elapsed: 5}, {Elapsed: 4}}
	for workers, want := range map[int]time.Duration{1: 11, 2: 6, 8: 5} {
		if got := makespan([]*Job{{}, {}, {}}, parts, workers); got != want {
			t.Errorf("on %d workers: %d, want %d", workers, got, want)
		}
	}
	if got := makespan([]*Job{{Exclusive: true}, {}, {}}, parts, 8); got != 7 {
		t.Errorf("with an exclusive job: %d, want 7", got)
	}
}

func TestStressRepeatsEveryJobAlike(t *testing.T) {
	var s script
	jobs := []*Job{s.job("A", 2), s.job("b", 1)}
	outcome := Run(t.Context(), jobs, Options{Stress: Stress{Rounds: 3}, Retries: 5, Emit: ignore})
	got := *outcome.Suites[0].Tests[0].Stress
	if s.order != "AbAbAb" || got != (result.Stress{Runs: 3, Failures: 3}) || outcome.TestTime != 3 {
		t.Errorf("ran %s with %+v in %v", s.order, got, outcome.TestTime)
	}
}
