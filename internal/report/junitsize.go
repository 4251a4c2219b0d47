package report

import (
	"errors"
	"io"
	"math"

	"github.com/plextest/plextest/internal/result"
)

// largestJUnit is a little below the 30 MB at which GitLab stops reading a report.
const largestJUnit = 29_000_000

// outputLimits are how many bytes of each test's output a JUnit file keeps.
type outputLimits struct{ passed, failed int }

// shrinkingLimits cuts the output of passing tests first.
var shrinkingLimits = []outputLimits{
	{math.MaxInt, math.MaxInt}, {8 << 10, math.MaxInt}, {1 << 10, math.MaxInt}, {0, math.MaxInt},
	{0, 16 << 10}, {0, 4 << 10}, {0, 1 << 10}, {0, 256}, {0, 0},
}

func (l outputLimits) explanation(reason, output string) string {
	return explanation(reason, clip(output, l.failed))
}

func writeJUnit(w io.Writer, run *result.Run) error { return writeJUnitWithin(w, run, largestJUnit) }

// writeJUnitWithin keeps as much output as fits in size bytes. It never leaves out a test,
// so the file is larger if the tests alone do not fit.
func writeJUnitWithin(w io.Writer, run *result.Run, size int) error {
	for _, limits := range shrinkingLimits {
		err := encodeJUnit(&sizeCheck{room: size}, run, limits)
		if !errors.Is(err, errTooLarge) {
			return encodeJUnit(w, run, limits)
		}
	}
	// Cutting the failures short would gain nothing.
	return encodeJUnit(w, run, outputLimits{passed: 0, failed: math.MaxInt})
}

var errTooLarge = errors.New("too large")

// sizeCheck is a writer that discards its data, and fails once there has been too much.
type sizeCheck struct{ room int }

func (c *sizeCheck) Write(data []byte) (int, error) {
	c.room -= len(data)
	if c.room < 0 {
		return 0, errTooLarge
	}
	return len(data), nil
}
