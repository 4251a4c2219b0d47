package tiers

import (
	"context"
	"io"
	"time"

	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// RunAsTest runs a process that is one test, with its events, its log and the
// command that reruns it.
func (r Request) RunAsTest(
	emit result.Sink, t Test, rerun *result.Rerun, run func(log io.Writer) *result.Test,
) runner.Outcome {
	log := r.Cache.StartLog(t.Suite + "-" + t.Name)
	defer log.Close()
	started := time.Now()
	emit(result.Event{Kind: result.TestStarted, Suite: t.Suite, Test: t.Name})
	row := run(io.MultiWriter(log, Printer{emit, t.Suite, t.Name}))
	if row.Verdict != result.Pass {
		row.Log = log.Name()
		row.Rerun = rerun
	}
	emit(result.Event{Kind: result.TestFinished, Suite: t.Suite, Test: t.Name, Row: row})
	return runner.Outcome{Suite: &result.Suite{Elapsed: time.Since(started), Tests: []*result.Test{row}}}
}

// Announce emits the events of a row that is known only after its process has ended.
func Announce(emit result.Sink, suite string, row *result.Test) {
	emit(result.Event{Kind: result.TestStarted, Suite: suite, Test: row.Name})
	emit(result.Event{Kind: result.TestFinished, Suite: suite, Test: row.Name, Row: row})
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

// BuildCommand returns the resource that runs a build command of the config once, or nil if it is empty.
func (r Request) BuildCommand(key, line string) resource.Resource {
	if line == "" {
		return nil
	}
	built := false
	return resource.Step(func(ctx context.Context) error {
		if built {
			return nil
		}
		built = true
		counters, err := r.Meter.Env(key)
		if err != nil {
			return err
		}
		return r.Shell().Step(ctx, services.Command{Key: key, Line: line, Env: r.Host.Env.With(counters...)})
	})
}
