package runner

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Stress says how much to repeat the jobs. It is a flag value.
type Stress struct {
	Rounds int
	For    time.Duration
}

// On reports whether any repeating was asked for.
func (s Stress) On() bool { return s.Rounds > 0 || s.For > 0 }

// Set reads a count or a duration.
func (s *Stress) Set(text string) error {
	*s = Stress{}
	if rounds, err := strconv.Atoi(text); err == nil {
		s.Rounds = rounds
	} else {
		s.For, _ = time.ParseDuration(text)
	}
	if !s.On() {
		return errors.New("want a count such as 100, or a duration such as 30s")
	}
	return nil
}

func (s *Stress) String() string {
	switch {
	case s.Rounds > 0:
		return strconv.Itoa(s.Rounds)
	case s.For > 0:
		return s.For.String()
	}
	return ""
}

// Type is the placeholder of the value in help.
func (*Stress) Type() string { return "N|DURATION" }

// runStress repeats the jobs, and reports one tally for each that ran.
func (s *schedule) runStress(ctx context.Context) {
	s.queue.repeat = s.Stress.repeater(len(s.jobs))
	var mu sync.Mutex
	tallies := make([]stressTally, len(s.jobs))
	s.queue.serve(s.Slots, func(slot, i int) {
		tally := &tallies[i]
		mu.Lock()
		isFirst := !tally.started
		idle := tally.idle()
		if isFirst {
			tally.started = true
			tally.slot = slot
		}
		mu.Unlock()
		if idle {
			time.Sleep(time.Millisecond)
			return
		}
		if isFirst {
			s.Emit(result.Event{Kind: result.SuiteStarted, Suite: s.jobs[i].Suite, Slot: slot})
		}
		w := s.worker(slot)
		w.order = randomOrder()
		round := w.runWithRetries(ctx, s.jobs[i])
		round.SumUpCases()
		mu.Lock()
		defer mu.Unlock()
		// A round that Ctrl-C cut short says nothing about the failure rate.
		if ctx.Err() == nil || tally.rounds == 0 {
			tally.add(round)
		}
		if s.FailFast && round.Counts().Red() {
			s.stop()
		}
	})
	for i, tally := range tallies {
		if tally.rounds > 0 {
			tally.suite.Elapsed /= time.Duration(tally.rounds)
			s.finish(tally.slot, i, tally.suite)
		}
	}
}

// repeater returns the queue's repeat for the rounds after the first, which is always whole.
func (s Stress) repeater(jobs int) func() (int, bool) {
	// The clock starts when the last build is done.
	deadline := sync.OnceValue(func() time.Time { return time.Now().Add(s.For) })
	repeats := 0
	return func() (int, bool) {
		if jobs == 0 {
			return 0, false
		}
		repeats++
		roundsLeft := repeats <= (s.Rounds-1)*jobs
		timeLeft := s.For > 0 && time.Now().Before(deadline())
		return (repeats - 1) % jobs, roundsLeft || timeLeft
	}
}

// stressTally keeps one row a test: its first failure, if it ever had one.
type stressTally struct {
	suite *result.Suite
	rows  map[string]*result.Test
	// slot is that of the first round.
	slot, rounds    int
	started, ranAny bool
}

// idle reports a job that started no test, such as one that does not build.
func (t *stressTally) idle() bool { return t.rounds > 0 && !t.ranAny }

func (t *stressTally) add(round *result.Suite) {
	if t.suite == nil {
		t.suite = &result.Suite{Name: round.Name, Started: round.Started}
		t.rows = map[string]*result.Test{}
	}
	t.rounds++
	t.suite.Elapsed += round.Elapsed
	if len(t.suite.Problems) == 0 {
		t.suite.Problems = round.Problems
	}
	for _, test := range round.Tests {
		row := t.rows[test.Name]
		if row == nil {
			row = &result.Test{Stress: &result.Stress{}}
			t.rows[test.Name] = row
			t.suite.Tests = append(t.suite.Tests, row)
		}
		counts := row.Stress
		if row.Name == "" || test.Verdict.WorseThan(row.Verdict) {
			*row = *test
			row.Stress = counts
		}
		if test.Verdict != result.NotRun {
			t.ranAny = true
			counts.Runs++
		}
		if hasFailed(test) || test.Verdict == result.Quarantined {
			counts.Failures++
		}
	}
}
