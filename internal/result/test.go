// Package result holds the words that every part of plextest shares: verdicts,
// budgets and events. Its structs are also the --json format.
package result

import (
	"cmp"
	"strings"
	"time"
)

// Verdict is what became of a test.
type Verdict string

// The verdicts.
const (
	Pass   Verdict = "pass"
	Fail   Verdict = "fail"
	Skip   Verdict = "skip"
	Flaky  Verdict = "flaky"   // failed, then passed on a retry
	NotRun Verdict = "not_run" // planned, and never started

	Quarantined Verdict = "quarantined" // failed, and the config excuses it for now
)

// Red reports whether the verdict fails a run whatever the flags.
func (v Verdict) Red() bool { return v != Pass && v != Skip && v != Flaky && v != Quarantined }

var severity = map[Verdict]int{Skip: 1, Pass: 2, Flaky: 3, Quarantined: 4, NotRun: 5, Fail: 6}

// WorseThan orders verdicts for summing them up. A skip is the least, since it says nothing of the code.
func (v Verdict) WorseThan(other Verdict) bool { return severity[v] > severity[other] }

// The reasons that every tier gives for a test that was stopped or never started.
const (
	ReasonInterrupted = "the run was interrupted"
	ReasonFailFast    = "an earlier failure stopped the run"
)

// Test is one row of a report: a Go test or subtest, a script, or an E2E test.
// Under -count=N a test has N rows.
type Test struct {
	Name    string        `json:"name"`
	Verdict Verdict       `json:"verdict"`
	Elapsed time.Duration `json:"elapsed_ns"`
	// Parent is the top-level test of a subtest, and empty for any other row.
	Parent string `json:"parent,omitempty"`
	// Group is the name by which a case is selected and retried: its own, or that of the
	// cases that have to run together. It is empty where that takes the whole top-level test.
	Group string `json:"unit,omitempty"`
	// Case marks a part of a top-level test that has the per-test budget in its place,
	// such as a spec or a suite's method.
	Case bool `json:"case,omitempty"`
	// HasCases marks a top-level test whose cases can run in separate processes.
	HasCases bool `json:"wraps,omitempty"`
	// Reason says in one line why the test failed, was skipped or did not run.
	Reason string `json:"reason,omitempty"`
	// Output is a bounded excerpt, kept when the test did not pass, or under --junit-output.
	Output string `json:"output,omitempty"`
	// File is slash-separated and relative to the repository's root.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	// Log is the file that holds the whole output.
	Log string `json:"log,omitempty"`
	// RerunText is Rerun as a shell command. Only saved results have it, and older ones have nothing else.
	RerunText string `json:"rerun,omitempty"`
	Rerun     *Rerun `json:"rerun_parts,omitempty"`
	// Markdown is a script's own report.
	Markdown string `json:"markdown,omitempty"`
	Attrs    []Attr `json:"attrs,omitempty"`
	// Final marks a failure that no retry may clear, such as a data race.
	Final bool `json:"final,omitempty"`
	// Failures are the attempts that failed before the one shown in this row.
	Failures []Failure `json:"failed_attempts,omitempty"`
	Stress   *Stress   `json:"stress,omitempty"`
	Notes    []Note    `json:"notes,omitempty"`
	// Usual is the recorded time of a test that has become much slower.
	Usual time.Duration `json:"usual_ns,omitempty"`
}

// Attr is a key and value that a test reported about itself.
type Attr struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// Failure is one failed attempt at a test.
type Failure struct {
	Reason  string        `json:"reason,omitempty"`
	Output  string        `json:"output,omitempty"`
	Elapsed time.Duration `json:"elapsed_ns"`
}

// Stress counts the repeats of a test under --stress.
type Stress struct {
	Runs     int `json:"runs"`
	Failures int `json:"failures"`
}

// Top returns the name by which the test is selected and retried.
func (t *Test) Top() string { return cmp.Or(t.Group, t.Parent, t.Name) }

// Within reports whether the Go test called name is ancestor or a subtest of it.
func Within(name, ancestor string) bool {
	rest, found := strings.CutPrefix(name, ancestor)
	return found && (rest == "" || rest[0] == '/')
}
