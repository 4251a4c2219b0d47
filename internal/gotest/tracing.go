package gotest

import (
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/trace"
	"github.com/plextest/plextest/internal/runner"
)

const (
	// mostTracedCalls bounds what tracing adds to a run, since it slows each system call.
	mostTracedCalls = 60_000
	// tracingPause is how long a package runs untraced after a trace came to nothing, or may have made it fail.
	tracingPause = 24 * time.Hour
)

func (e *Run) tracingPausedAt() *cache.Table[string, time.Time] {
	return cache.OpenTable[string, time.Time](e.Cache, "tracing-pauses")
}

// traceScope says how much of an attempt to trace. Tests themselves are slowed only
// where the same code has passed, and runs again on a guess that go test would not make.
func (e *Run) traceScope(p *packageRun, a runner.Attempt) trace.Scope {
	if !e.Trace || !trace.Supported || p.slot == nil || a.Retry > 0 || p.FailedLastTime {
		return trace.None
	}
	switch paused, _ := e.tracingPausedAt().Get(p.Suite); {
	case time.Since(paused) < tracingPause:
	case p.slot.runsOnGuess && !e.ExactTimes:
		return trace.Whole
	case inputs.GuessesAtStartUp(p.slot.effects()):
		return trace.StartUp
	}
	return trace.None
}

// learnTracing pauses the tracing of a package if one of its processes gives cause.
func (e *Run) learnTracing(p *packageRun, x *execution) {
	switch failed := x.Red() && x.traced.Slowed; {
	case failed && x.testsTraced:
		e.Emit.Note("%s failed while its system calls were traced, which slows them; a rerun is not traced, and cache.trace: never turns it off", p.Suite)
	case !failed && x.traced.GaveUp == "":
		return
	case !failed && e.Why:
		e.Emit.Note("%s: its trace is incomplete, since %s", p.Suite, x.traced.GaveUp)
	}
	e.pauseTracing(p)
}

func (e *Run) pauseTracing(p *packageRun) { e.tracingPausedAt().Put(p.Suite, time.Now()) }
