package runner

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

type acquireFunc func(Attempt) (environ.Env, func(Outcome), error)

func (f acquireFunc) Acquire(_ context.Context, a Attempt) (environ.Env, func(Outcome), error) {
	return f(a)
}

func TestATestThatAFaultStoppedNamesTheFault(t *testing.T) {
	for cause, want := range map[error]string{
		fault.Environment("the service db exited\nits log"): "the service db exited",
		context.Canceled: result.ReasonInterrupted,
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		run := func(context.Context, Attempt) Outcome {
			cancel(cause)
			row := &result.Test{Name: "T", Verdict: result.Fail, Reason: result.ReasonInterrupted}
			return Outcome{Suite: &result.Suite{Tests: []*result.Test{row}}}
		}
		outcome := call(ctx, &Job{Run: run}, Attempt{Tests: []string{"T"}})
		if got := outcome.Suite.Tests[0].Reason; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEachAttemptHasASlotToItselfAndARetryKeepsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		busy := map[int]bool{}
		slotsOf := map[string][]string{}
		reserve := acquireFunc(func(a Attempt) (environ.Env, func(Outcome), error) {
			mu.Lock()
			defer mu.Unlock()
			if busy[a.Slot] {
				t.Errorf("slot %d is in use twice", a.Slot)
			}
			busy[a.Slot] = true
			release := func(Outcome) {
				mu.Lock()
				defer mu.Unlock()
				busy[a.Slot] = false
			}
			return environ.Env{fmt.Sprint("SLOT=", a.Slot)}, release, nil
		})
		var jobs []*Job
		for i := range 7 {
			run := func(_ context.Context, a Attempt) Outcome {
				time.Sleep(time.Duration(i+1) * time.Second)
				mu.Lock()
				defer mu.Unlock()
				slotsOf[a.Suite] = append(slotsOf[a.Suite], a.Env.Get("SLOT"))
				return Outcome{Suite: &result.Suite{Tests: rowsFor("T", "fail")}}
			}
			jobs = append(jobs, &Job{Suite: fmt.Sprint(i), Tests: []string{"T"}, Run: run})
		}
		Run(t.Context(), jobs, Options{Slots: 3, Retries: 1, PerAttempt: []PerAttempt{reserve}, Emit: ignore})
		for suite, slots := range slotsOf {
			if len(slots) != 2 || slots[0] != slots[1] {
				t.Errorf("%s ran in the slots %v", suite, slots)
			}
		}
		if used := slices.Sorted(maps.Keys(busy)); !slices.Equal(used, []int{0, 1, 2}) {
			t.Errorf("the slots were %v", used)
		}
	})
}

func TestAFailedAcquireIsRedAndReleasesTheEarlierOnes(t *testing.T) {
	released := false
	first := acquireFunc(func(Attempt) (environ.Env, func(Outcome), error) {
		return nil, func(Outcome) { released = true }, nil
	})
	second := acquireFunc(func(Attempt) (environ.Env, func(Outcome), error) {
		return nil, nil, errors.New("no database\nits output")
	})
	var s script
	o := Options{Retries: 2, PerAttempt: []PerAttempt{first, second}, Emit: ignore}
	suite := Run(t.Context(), []*Job{s.job("a", 1)}, o).Suites[0]
	want := result.Problem{Stage: "setup", Reason: "no database", Output: "its output"}
	if s.order != "" || !released || suite.Counts().NotRun != 1 || !slices.Equal(suite.Problems, []result.Problem{want}) {
		t.Errorf("ran %q, released %v: %+v", s.order, released, suite)
	}
}

// counter counts how often a slot is prepared.
type counter struct{ prepared int }

func (c *counter) Acquire(ctx context.Context, a Attempt) (environ.Env, func(Outcome), error) {
	return nil, nil, c.Reset(ctx, a)
}

func (c *counter) Reset(context.Context, Attempt) error {
	c.prepared++
	return nil
}

func TestASlotIsPreparedOnceForEachProcessAndNeverForACachedJob(t *testing.T) {
	for processes := range 4 {
		run := func(ctx context.Context, a Attempt) Outcome {
			for range processes {
				if err := a.BeforeProcess(ctx); err != nil {
					t.Error(err)
				}
			}
			return Outcome{Suite: &result.Suite{}}
		}
		job := &Job{Suite: "p", Run: run, Cached: func() bool { return processes == 0 }}
		c := &counter{}
		Run(t.Context(), []*Job{job}, Options{PerAttempt: []PerAttempt{c}, Emit: ignore})
		if c.prepared != processes {
			t.Errorf("%d times for %d processes", c.prepared, processes)
		}
	}
}
