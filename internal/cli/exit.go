package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

// exitCode is also an error, for a command that has already said why it ends so.
type exitCode int

const (
	exitOK exitCode = iota
	exitFailed
	exitUsage
	exitEnvironment
	exitOverBudget
	exitNoTests
)

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

// Signal is the cause of a context that a signal cancelled.
type Signal int

func (s Signal) Error() string { return fmt.Sprintf("ended by signal %d", int(s)) }

// ExitCode returns the shell's code for a process that the signal ended.
func (s Signal) ExitCode() int { return 128 + int(s) }

func signalOf(ctx context.Context) Signal {
	signal, _ := errors.AsType[Signal](context.Cause(ctx))
	return signal
}

func exitCodeOfError(ctx context.Context, err error) (code int, message string) {
	if err == nil {
		return int(exitOK), ""
	}
	if told, ok := errors.AsType[exitCode](err); ok {
		return int(told), ""
	}
	if signal := signalOf(ctx); signal != 0 {
		return signal.ExitCode(), signal.Error()
	}
	return int(exitCodeOfFault(fault.KindOf(err))), err.Error()
}

func exitCodeOfFault(kind fault.Kind) exitCode {
	switch kind {
	case fault.KindUsage:
		return exitUsage
	case fault.KindEnvironment:
		return exitEnvironment
	}
	return exitFailed
}

func exitCodeOfRun(run *result.Run) exitCode {
	switch summary := run.Summary(); summary.Outcome {
	case result.OutcomePassed:
		return exitOK
	case result.OutcomeOverBudget, result.OutcomeUnderCovered:
		return exitOverBudget
	case result.OutcomeNoTests:
		return exitNoTests
	case result.OutcomeFault:
		return exitCodeOfFault(fault.Kind(summary.Fault))
	case result.OutcomeInterrupted:
		return exitCode(Signal(run.Signal).ExitCode())
	}
	return exitFailed
}
