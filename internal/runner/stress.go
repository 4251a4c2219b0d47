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

// Type names the value in help.
func (*Stress) Type() string { return "N|DURATION" }

// runStress repeats the jobs and returns one tally for each that ran.
func runStress(ctx context.Context, jobs []*Job, q *queue, o Options, stop func()) []*result.Suite {
	// The clock starts when the last build is done, and the first round is always whole.
	deadline, repeats := sync.OnceValue(func() time.Time { return time.Now().Add(o.Stress.For) }), 0
	q.repeat = func() (int, bool) {
		if len(jobs) == 0 {
			return 0, false
		}
		repeats++
		return (repeats - 1) % len(jobs), repeats <= (o.Stress.Rounds-1)*len(jobs) || o.Stress.For > 0 && time.Now().Before(deadline())
	}

	var mu sync.Mutex
	tallies := make([]stressTally, len(jobs))
	q.serve(o.Workers, func(i int) {
		mu.Lock()
		isFirst, idle := tallies[i].started == 0, tallies[i].idle()
		tallies[i].started++
		mu.Unlock()
		if idle {
			time.Sleep(time.Millisecond)
			return
		}
		if isFirst {
			o.Emit(result.Event{Kind: result.SuiteStarted, Suite: jobs[i].Suite})
		}
		round := jobs[i].attempt(ctx, Attempt{Tests: jobs[i].Tests, Emit: o.Emit})
		round.SumUpCases()
		mu.Lock()
		defer mu.Unlock()
		// A round that Ctrl-C cut short says nothing about the failure rate.
		if ctx.Err() == nil || tallies[i].rounds == 0 {
			tallies[i].add(round)
		}
		if o.FailFast && round.Counts().Red() {
			stop()
		}
	})

	parts := make([]*result.Suite, len(jobs))
	for i, tally := range tallies {
		if parts[i] = tally.suite; tally.rounds > 0 {
			parts[i].Elapsed /= time.Duration(tally.rounds)
		}
	}
	return parts
}

// stressTally keeps one row a test: its first failure, if it ever had one.
type stressTally struct {
	suite           *result.Suite
	rows            map[string]*result.Test
	started, rounds int
	ranAny          bool
}

// idle reports a job that started no test, such as one that does not build.
func (t *stressTally) idle() bool { return t.rounds > 0 && !t.ranAny }

var severity = map[result.Verdict]int{result.Pass: 1, result.Flaky: 2, result.NotRun: 3, result.Fail: 4}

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
		if row.Name == "" || severity[test.Verdict] > severity[row.Verdict] {
			*row = *test
			row.Stress = counts
		}
		if test.Verdict != result.NotRun {
			t.ranAny = true
			counts.Runs++
		}
		if test.Verdict == result.Fail || test.Verdict == result.Flaky {
			counts.Failures++
		}
	}
}
