package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// side is one tool's command in a contest.
type side struct {
	dir       string
	env, args []string
	// result is plextest's --json file. It is empty for go test.
	result string
}

// sample is one run of it.
type sample struct {
	elapsed time.Duration
	// services is how long its services and set-up commands took.
	services time.Duration
}

// measure fails unless the command passes, so that every round is also a check.
func (s side) measure() (sample, error) {
	cmd := exec.Command(s.args[0], s.args[1:]...)
	cmd.Dir = s.dir
	cmd.Env = s.env
	started := time.Now()
	output, err := cmd.CombinedOutput()
	measured := sample{elapsed: time.Since(started)}
	if err != nil {
		return measured, fmt.Errorf("%v: %w\n%s", s.args, err, output[max(0, len(output)-3000):])
	}
	if s.result == "" {
		return measured, nil
	}
	run, err := result.ReadFile(s.result)
	if err != nil {
		return measured, err
	}
	for _, timeline := range run.Timelines {
		for _, span := range timeline.Spans {
			if span.Kind == "service" {
				measured.services += span.Elapsed
			}
		}
	}
	return measured, nil
}

// contest is one job done by plextest and by its peer.
type contest struct {
	title      string
	ours, peer side
	// edited, if set, is a file that gets a new init function before each run.
	edited string
}

// run alternates between the sides, so that a drifting machine affects both alike.
func (c contest) run(rounds int) (err error) {
	edit := func() error { return nil }
	if c.edited != "" {
		original, readErr := os.ReadFile(c.edited)
		if readErr != nil {
			return readErr
		}
		defer func() { err = errors.Join(err, os.WriteFile(c.edited, original, 0o666)) }()
		// No two runs get the same edit, or one would find the other's build in Go's cache.
		edit = func() error {
			// The linker cannot drop this. If it did, go test would find the old binary's result.
			const addition = "\nfunc init() { defer func() { _ = recover() }(); panic(int64(%d)) }\n"
			text := fmt.Appendf(slices.Clip(original), addition, time.Now().UnixNano())
			return os.WriteFile(c.edited, text, 0o666)
		}
	}
	sides := []side{c.ours, c.peer}
	samples := make([][]sample, len(sides))
	for round := range rounds + 1 {
		for i, s := range sides {
			if err := edit(); err != nil {
				return err
			}
			measured, err := s.measure()
			if err != nil {
				return err
			}
			// The first round only fills the caches.
			if round > 0 {
				samples[i] = append(samples[i], measured)
			}
		}
	}
	fmt.Printf("%s (median of %d, all green)\n", c.title, rounds)
	for i, s := range sides {
		middle := median(samples[i])
		ratio := float64(middle.elapsed) / float64(median(samples[0]).elapsed)
		command := filepath.Base(s.args[0]) + " " + strings.Join(s.args[1:], " ")
		fmt.Printf("  %7.2fs  %6.2fx  of which services %5.2fs  %.60s\n",
			middle.elapsed.Seconds(), ratio, middle.services.Seconds(), command)
	}
	return nil
}

func median(samples []sample) sample {
	slices.SortFunc(samples, func(a, b sample) int { return int(a.elapsed - b.elapsed) })
	return samples[len(samples)/2]
}
