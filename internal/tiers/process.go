package tiers

import (
	"io"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// RunAsTest runs a process that is one test, with its events, its log and the
// command that reruns it.
func (s *Session) RunAsTest(emit result.Sink, t Test, rerun string, run func(log io.Writer) *result.Test) *result.Suite {
	log, err := s.Cache.NewLog(t.Suite + "-" + t.Name)
	if err != nil {
		return SuiteOfProblem("log", err)
	}
	defer log.Close()
	started := time.Now()
	emit(result.Event{Kind: result.TestStarted, Suite: t.Suite, Test: t.Name})
	row := run(io.MultiWriter(log, Printer{emit, t.Suite, t.Name}))
	if row.Verdict != result.Pass {
		row.Log, row.Rerun = log.Name(), rerun
	}
	emit(result.Event{Kind: result.TestFinished, Suite: t.Suite, Test: t.Name, Row: row})
	return &result.Suite{Elapsed: time.Since(started), Tests: []*result.Test{row}}
}

// SuiteOfProblem is the outcome of a job that could not start.
func SuiteOfProblem(stage string, err error) *result.Suite {
	return &result.Suite{Problems: []result.Problem{{Stage: stage, Reason: err.Error()}}}
}

// Printer turns a process's output into events.
type Printer struct {
	Emit        result.Sink
	Suite, Test string
}

func (p Printer) Write(data []byte) (int, error) {
	p.Emit(result.Event{Kind: result.Printed, Suite: p.Suite, Test: p.Test, Output: data})
	return len(data), nil
}
