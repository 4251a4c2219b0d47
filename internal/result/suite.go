package result

import (
	"slices"
	"time"
)

// Suite is a group of tests: a Go package, a folder of scripts or an E2E suite.
type Suite struct {
	Name    string        `json:"name"`
	Started time.Time     `json:"started,omitzero"`
	Elapsed time.Duration `json:"elapsed_ns"`
	Cached  bool          `json:"cached,omitempty"`
	// Traced is set only in older results, whose times a system call tracer made longer.
	Traced bool `json:"traced,omitempty"`
	// Fingerprint is equal for runs of the suite on the same code, data and flags. It is empty where
	// that is not known, and for a cached suite.
	Fingerprint string `json:"fingerprint,omitempty"`
	// Coverage is the summary that a Go test binary printed under -cover.
	Coverage string    `json:"coverage,omitempty"`
	Problems []Problem `json:"problems,omitempty"`
	Tests    []*Test   `json:"tests"`
}

// Problem is a failure with no test to blame. It is always red, and no retry
// clears it.
type Problem struct {
	// Stage is one word for what failed, such as "build" or "setup".
	Stage  string `json:"stage"`
	Reason string `json:"reason"`
	Output string `json:"output,omitempty"`
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	Log    string `json:"log,omitempty"`
	// FailedBuild is the go command's id of the package that did not build, which can be a dependency.
	FailedBuild string `json:"failed_build,omitempty"`
	// RerunText is Rerun as a shell command. Only saved results have it, and older ones have nothing else.
	RerunText string `json:"rerun,omitempty"`
	Rerun     *Rerun `json:"rerun_parts,omitempty"`
}

// Counts is a tally of verdicts, in which subtests count.
type Counts struct {
	Passed   int `json:"passed"`
	Failed   int `json:"failed"`
	Skipped  int `json:"skipped"`
	Flaky    int `json:"flaky"`
	NotRun   int `json:"not_run"`
	Problems int `json:"problems"`

	Quarantined int `json:"quarantined,omitempty"`
}

// Count adds one verdict. One that it does not know counts as a failure.
func (c *Counts) Count(v Verdict) {
	switch v {
	case Pass:
		c.Passed++
	case Skip:
		c.Skipped++
	case Flaky:
		c.Flaky++
	case Quarantined:
		c.Quarantined++
	case NotRun:
		c.NotRun++
	default:
		c.Failed++
	}
}

// Add adds another tally.
func (c *Counts) Add(other Counts) {
	c.Passed += other.Passed
	c.Failed += other.Failed
	c.Skipped += other.Skipped
	c.Flaky += other.Flaky
	c.Quarantined += other.Quarantined
	c.NotRun += other.NotRun
	c.Problems += other.Problems
}

// Tests returns the number of verdicts counted.
func (c Counts) Tests() int {
	return c.Passed + c.Failed + c.Skipped + c.Flaky + c.Quarantined + c.NotRun
}

// Red reports whether anything failed or did not run.
func (c Counts) Red() bool { return c.Failed+c.NotRun+c.Problems > 0 }

// Clean reports whether every test passed or was skipped at its first attempt, as a cached pass needs.
func (c Counts) Clean() bool { return !c.Red() && c.Flaky+c.Quarantined == 0 }

// Counts tallies the suite's rows.
func (s *Suite) Counts() Counts {
	counts := Counts{Problems: len(s.Problems)}
	for _, test := range s.Tests {
		counts.Count(test.Verdict)
	}
	return counts
}

// Absorb adds another part of the same suite, run by a different process or shard.
func (s *Suite) Absorb(part *Suite) {
	if s.Started.IsZero() || (!part.Started.IsZero() && part.Started.Before(s.Started)) {
		s.Started = part.Started
	}
	s.Elapsed += part.Elapsed
	s.Cached = s.Cached && part.Cached
	s.Traced = s.Traced || part.Traced
	// Each part saw only its own share of the statements.
	s.Coverage = ""
	s.Tests = append(s.Tests, part.Tests...)
	s.AddProblems(part.Problems)
}

// AddProblems adds those problems that the suite does not have yet.
func (s *Suite) AddProblems(problems []Problem) {
	for _, p := range problems {
		same := func(known Problem) bool {
			return known.Stage == p.Stage && known.Reason == p.Reason && known.Output == p.Output
		}
		if !slices.ContainsFunc(s.Problems, same) {
			s.Problems = append(s.Problems, p)
		}
	}
}
