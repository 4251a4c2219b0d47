package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

// finish writes every report, even after one has failed, and returns the exit code.
func (o *outputs) finish(run *result.Run) error {
	o.recorder.complete(run)
	run.ExitCode = int(exitCodeOfRun(run))
	var failures error
	check := func(err error) {
		failures = errors.Join(failures, err)
		if err != nil && run.ExitCode == int(exitOK) {
			o.turnRed(run, err)
		}
	}
	// What cannot be taken back comes last, so that it can tell of the failures before it.
	check(writeEach(o.files, run))
	check(writeEach(o.logs, run))
	o.emit(result.Event{Kind: result.RunFinished, Run: run})
	for _, complete := range o.streams {
		check(complete(nil))
	}
	o.console.Close()
	if o.actions != nil {
		check(o.actions.Report(run))
	}
	if failures != nil {
		fmt.Fprintln(o.stderr, "plextest: a report was not written:", failures)
	}
	return exitCode(run.ExitCode)
}

// turnRed fails a green run over a report that was not written. It removes the files that are
// green before it writes red ones, since the disk may have no room for those.
func (o *outputs) turnRed(run *result.Run, cause error) {
	tier := run.Tiers[0]
	tier.Fault = cmp.Or(tier.Fault, string(fault.KindEnvironment))
	problem := result.Problem{Stage: "report", Reason: "a report was not written: " + cause.Error()}
	tier.Problems = append(tier.Problems, problem)
	tier.Judge(run.Policy, tier.Status)
	run.ExitCode = int(exitCodeOfRun(run))
	for _, path := range o.paths {
		debuglog.Dropped(atomicfile.Remove(path), "remove a green report")
	}
	debuglog.Dropped(writeEach(o.files, run), "write the reports again")
}

func writeEach(reports []func(*result.Run) error, run *result.Run) (err error) {
	for _, write := range reports {
		err = errors.Join(err, write(run))
	}
	return err
}
