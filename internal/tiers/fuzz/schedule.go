package fuzz

import (
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// target is one fuzz target, and how it has fared in this run.
type target struct {
	name string
	// job is its package's, and runs it as a plain test.
	job    *runner.Job
	corpus corpus
	// lastFuzzed is zero if it never was.
	lastFuzzed time.Time

	turns           int
	elapsed         time.Duration
	runs, newInputs int64
	// productive says that its last slice found new inputs.
	productive bool
	// stalls counts the slices in a row that ended before it had started up and read its corpus.
	stalls int
	// mayHang says that a worker was stuck in an input when its last slice ended.
	mayHang bool
	// settled is set once it has failed or skipped itself, and it then gets no more time.
	settled *result.Suite
}

const (
	// shortestShare leaves some time for fuzzing after the processes have started.
	shortestShare = time.Second
	// hangShare lets Go report a hang, which it does after one input has taken 10 s.
	hangShare = 15 * time.Second
)

// schedule divides a span of time between targets.
type schedule struct {
	total, share time.Duration
	// queue holds the targets, the least recently fuzzed first.
	queue []*target
}

// newSchedule spends a quarter of the time on the first shares, or up to half to make them long enough for a hang.
func newSchedule(targets []*target, total time.Duration) *schedule {
	each := total / time.Duration(max(1, len(targets)))
	s := &schedule{total: total, share: max(each/4, min(each/2, hangShare), shortestShare), queue: slices.Clone(targets)}
	slices.SortStableFunc(s.queue, func(a, b *target) int { return a.lastFuzzed.Compare(b.lastFuzzed) })
	return s
}

// next returns the target whose turn it is and the length of its slice, or nil when the run is over.
func (s *schedule) next(left time.Duration) (*target, time.Duration) {
	s.queue = slices.DeleteFunc(s.queue, func(t *target) bool { return t.settled != nil })
	if len(s.queue) == 0 || left < min(shortestShare/2, s.total/20) || left <= 0 {
		return nil, 0
	}
	at := slices.IndexFunc(s.queue, func(t *target) bool { return t.turns == 0 })
	if at < 0 {
		at = slices.IndexFunc(s.queue, func(t *target) bool { return t.productive || t.stalls > 0 || t.mayHang })
	}
	// With none productive, all take turns: a new input can still turn up.
	at = max(at, 0)
	t := s.queue[at]
	s.queue = append(slices.Delete(s.queue, at, at+1), t)
	length := s.share << min(t.stalls, 8)
	if t.mayHang {
		length = max(length, hangShare)
	}
	// Each new process has to read the corpus again, which gains nothing where no other target waits.
	if len(s.queue) == 1 {
		length = left
	}
	return t, min(length, left)
}

// record adds what a slice came to.
func (t *target) record(s *slice) {
	t.turns++
	t.elapsed += s.exit.Elapsed
	t.runs += s.output.runs
	t.newInputs += s.output.newInputs
	t.productive = s.output.newInputs > 0
	// Go waits two seconds for a stuck worker, and then kills it without a word.
	t.mayHang = s.output.elapsed > s.length+time.Second
	t.stalls++
	if s.output.runs > 0 {
		t.stalls = 0
	}
}
