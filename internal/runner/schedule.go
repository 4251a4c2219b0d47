package runner

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/quarantine"
)

// Options say how to run a tier's jobs.
type Options struct {
	// Slots is how many jobs run at once.
	Slots int
	// InOrder starts the jobs as given, not longest first.
	InOrder  bool
	FailFast bool
	Retries  int
	Stress   Stress
	// Bisect looks for the tests that each failure depends on.
	Bisect bool
	// OrderTimeout limits the time in which passes on a retry are checked, unless it is zero or Bisect is set.
	OrderTimeout time.Duration
	Quarantine   quarantine.List
	// Env is added to the environment of every attempt.
	Env environ.Env
	// PerAttempt are acquired in order before each attempt.
	PerAttempt []PerAttempt
	Emit       result.Sink
}

// Summary is what a tier's jobs came to.
type Summary struct {
	// Suites are sorted by name.
	Suites []*result.Suite
	// ReadyAfter is how long the last job took to become ready.
	ReadyAfter time.Duration
	// TestTime is how long the jobs take in the slots when none waits for a
	// build, so it is the same for a cached run as for the one it repeats.
	TestTime time.Duration
}

// shared is what the workers of one schedule learn from each other.
type shared struct {
	outages   outages
	orderTime allowance
}

// schedule is one call of Run.
type schedule struct {
	Options
	jobs  []*Job
	queue *queue
	// stop lets no more jobs start.
	stop  func()
	turns map[*Job]*sync.RWMutex
	// partsOf holds the indexes in jobs of each planned job's parts.
	partsOf map[*Job][]int
	order   Order
	shared  *shared

	mu sync.Mutex
	// suites holds the rows of each job that has ended.
	suites []*result.Suite
}

// Run runs every job and gives every planned test a verdict.
func Run(ctx context.Context, jobs []*Job, o Options) Summary {
	jobs = slices.Clone(jobs)
	if !o.InOrder {
		slices.SortStableFunc(jobs, ByUrgency)
	}
	o.Slots = max(1, o.Slots)
	starting, stop := context.WithCancel(ctx)
	defer stop()
	s := &schedule{
		Options: o,
		jobs:    jobs,
		queue:   newQueue(starting, jobs, o.InOrder),
		stop:    stop,
		turns:   map[*Job]*sync.RWMutex{},
		partsOf: map[*Job][]int{},
		order:   randomOrder(),
		shared:  &shared{orderTime: allowance{limit: o.OrderTimeout}},
		suites:  make([]*result.Suite, len(jobs)),
	}
	names := make([]string, len(jobs))
	for i, job := range jobs {
		names[i] = job.Suite
		s.turns[job.Origin()] = &sync.RWMutex{}
		s.partsOf[job.Origin()] = append(s.partsOf[job.Origin()], i)
	}
	o.Emit(result.Event{Kind: result.Planned, Jobs: names})

	if o.Stress.On() {
		s.Retries = 0
		s.Bisect = false
		s.runStress(ctx)
	} else {
		s.queue.serve(o.Slots, func(slot, i int) { s.runOnce(ctx, slot, i) })
	}
	for i, job := range jobs {
		if s.suites[i] == nil {
			s.suites[i] = job.Unstarted(whyStopped(ctx))
			o.Emit(result.Event{Kind: result.SuiteFinished, Suite: job.Suite, Part: s.suites[i]})
		}
	}
	return Summary{Suites: Join(s.suites), ReadyAfter: s.queue.waited(), TestTime: makespan(jobs, s.suites, o.Slots)}
}

func (s *schedule) worker(slot int) worker {
	return worker{slot: slot, options: &s.Options, turns: s.turns, shared: s.shared, emit: s.Emit, order: s.order}
}

func (s *schedule) runOnce(ctx context.Context, slot, i int) {
	job := s.jobs[i]
	s.Emit(result.Event{Kind: result.SuiteStarted, Suite: job.Suite, Slot: slot})
	var suite *result.Suite
	if job.CaseByCase {
		suite = s.worker(slot).runCaseByCase(ctx, job)
	} else {
		suite = s.worker(slot).runWithRetries(ctx, job)
	}
	suite.SumUpCases()
	if s.FailFast && suite.Counts().Red() {
		s.stop()
	}
	s.finish(slot, i, suite)
}

// finish reports a job's rows, and calls Done after the last part of a planned job.
func (s *schedule) finish(slot, i int, suite *result.Suite) {
	job := s.jobs[i]
	s.Emit(result.Event{Kind: result.SuiteFinished, Suite: job.Suite, Part: suite, Slot: slot})

	s.mu.Lock()
	s.suites[i] = suite
	var parts []*result.Suite
	for _, part := range s.partsOf[job.Origin()] {
		parts = append(parts, s.suites[part])
	}
	s.mu.Unlock()

	if job.Done != nil && !slices.Contains(parts, nil) {
		job.Done(joinParts(parts))
	}
}

// makespan is the time of the busiest slot, had each job been ready at once.
func makespan(jobs []*Job, parts []*result.Suite, slots int) time.Duration {
	var exclusive time.Duration
	var shared []time.Duration
	for i, part := range parts {
		if jobs[i].Exclusive {
			exclusive += part.Elapsed
		} else {
			shared = append(shared, part.Elapsed)
		}
	}
	slices.Sort(shared)
	loads := make([]time.Duration, min(slots, len(shared)+1))
	for _, elapsed := range slices.Backward(shared) {
		loads[slices.Index(loads, slices.Min(loads))] += elapsed
	}
	return exclusive + slices.Max(loads)
}

// Join merges the parts of each suite, drops those with nothing to report, and
// sorts the rest by name.
func Join(parts []*result.Suite) []*result.Suite {
	byName := map[string][]*result.Suite{}
	for _, part := range parts {
		if len(part.Tests)+len(part.Problems) > 0 {
			byName[part.Name] = append(byName[part.Name], part)
		}
	}
	suites := []*result.Suite{}
	for _, same := range byName {
		suites = append(suites, joinParts(same))
	}
	slices.SortFunc(suites, func(a, b *result.Suite) int { return cmp.Compare(a.Name, b.Name) })
	return suites
}

func joinParts(parts []*result.Suite) *result.Suite {
	suite := *parts[0]
	suite.Tests = append([]*result.Test{}, suite.Tests...)
	suite.Problems = slices.Clone(suite.Problems)
	for _, part := range parts[1:] {
		suite.Absorb(part)
	}
	suite.SumUpCases()
	return &suite
}
