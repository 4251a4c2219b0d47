package fuzz

import (
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/proc"
)

// slice is one turn of a target, in one process and its workers.
type slice struct {
	target *target
	length time.Duration
	// limit is when the process is interrupted, since Go's clock starts only after TestMain
	// and the target's own set-up. It is killed after another grace.
	limit, grace time.Duration

	// The rest is set by run.
	output output
	exit   proc.Exit
	log    string
	// input names the failing input that it saved, if any.
	input string
}

// flags returns the binary's flags that the user's own cannot change.
func (s *slice) flags() []string {
	return []string{
		"-test.run=^$",
		"-test.bench=",
		"-test.fuzz=^" + regexp.QuoteMeta(s.target.name) + "$",
		"-test.fuzzcachedir=" + s.target.corpus.generated,
		fmt.Sprint("-test.fuzztime=", s.length),
		// Go also minimizes each new input that does not fail, and by default for up to a minute.
		fmt.Sprint("-test.fuzzminimizetime=", min(s.length/10, 2*time.Second)),
	}
}

func (s *slice) run(ctx context.Context, command proc.Command, log *os.File) error {
	defer log.Close()
	// A worker that crashes leaves its temporary files, and Go's own have 100 MB each.
	temp, err := os.MkdirTemp(command.Env.Get("TMPDIR"), "fuzz")
	if err != nil {
		return err
	}
	defer func() { debuglog.Dropped(os.RemoveAll(temp), "removing a fuzz target's temporary files") }()
	command.Env = command.Env.With("TMPDIR=" + temp)
	command.Output = io.MultiWriter(log, &s.output)
	command.Timeout = s.limit
	command.Grace = s.grace
	command.Interrupt = true

	before := s.target.corpus.saved()
	s.log = log.Name()
	s.exit, err = proc.Exec(ctx, command)
	s.output.flush()
	for _, input := range s.target.corpus.saved() {
		if !slices.Contains(before, input) {
			s.input = input
		}
	}
	return err
}

// stopped reports whether plextest ended the process.
func (s *slice) stopped() bool { return s.exit.TimedOut || s.exit.Interrupted }

// uneventful reports whether the slice only came to its end.
func (s *slice) uneventful() bool {
	if s.input != "" {
		return false
	}
	lines, failed := s.output.failure(s.target.name)
	// Go can take the end of -fuzztime for an error: https://go.dev/issue/75804
	if slices.Equal(lines, []string{context.DeadlineExceeded.Error()}) {
		return true
	}
	if s.stopped() {
		return !failed
	}
	return s.exit.OK() && s.output.started && !failed
}
