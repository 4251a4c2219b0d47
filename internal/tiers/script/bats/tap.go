package bats

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// Args returns the start of a command whose output a Stream can read. The cat
// formatter prints TAP, with a "begin" line before each attempt at a test.
func Args() []string {
	return []string{"bats", "--formatter", "cat", "--timing", "--print-output-on-failure"}
}

// Stream reads what bats prints.
type Stream struct {
	partial []byte
	// announced is the number of tests in the plan line, and nil before it.
	announced *int
	points    []*point
	// running is the test that has begun and has no verdict yet, if any.
	running *point
}

// point is a line of TAP that gives a verdict, with the comments after it.
type point struct {
	number     int
	name       string
	verdict    result.Verdict
	skipReason string
	elapsed    time.Duration
	attempts   int
	comments   result.Excerpt
}

const longestLine = 64 << 10

func (s *Stream) Write(data []byte) (int, error) {
	for line := range bytes.Lines(data) {
		s.partial = append(s.partial, line[:min(len(line), longestLine-len(s.partial))]...)
		if bytes.HasSuffix(line, []byte("\n")) {
			s.read(strings.TrimRight(string(s.partial), "\r\n"))
			s.partial = s.partial[:0]
		}
	}
	return len(data), nil
}

var (
	planLine  = regexp.MustCompile(`^1\.\.(\d{1,9})$`)
	beginLine = regexp.MustCompile(`^begin (\d{1,9}) (.*)$`)
	pointLine = regexp.MustCompile(`^(not )?ok (\d{1,9}) (.*?)(?: (?:# )?in (\d{1,9}) ?ms)?` +
		`(?: # timeout after \d+ ?s)?( # skip(?: (.*))?)?$`)
)

func (s *Stream) read(line string) {
	if match := planLine.FindStringSubmatch(line); match != nil && s.announced == nil {
		s.announced = new(number(match[1]))
	} else if match := beginLine.FindStringSubmatch(line); match != nil {
		s.begin(number(match[1]), match[2])
	} else if match := pointLine.FindStringSubmatch(line); match != nil {
		s.end(match)
	} else if last := len(s.points) - 1; last >= 0 && s.running == nil && s.points[last].verdict == result.Fail {
		fmt.Fprintln(&s.points[last].comments, strings.TrimPrefix(strings.TrimPrefix(line, "#"), " "))
	}
}

func (s *Stream) begin(number int, name string) {
	if s.running == nil || s.running.number != number {
		s.running = &point{number: number, name: name}
	}
	s.running.attempts++
}

// end takes the submatches of pointLine.
func (s *Stream) end(match []string) {
	p := &point{number: number(match[2]), name: match[3], verdict: result.Pass, skipReason: match[6]}
	p.elapsed = time.Duration(number(match[4])) * time.Millisecond
	if match[1] != "" {
		p.verdict = result.Fail
	} else if match[5] != "" {
		p.verdict = result.Skip
	}
	if s.running != nil && s.running.number == p.number {
		p.attempts = s.running.attempts
	}
	s.running = nil
	s.points = append(s.points, p)
}

// number reads digits that a pattern has matched. It is 0 if there are none.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// complete reports whether every test that bats announced has a verdict.
func (s *Stream) complete() bool { return s.announced != nil && len(s.points) >= *s.announced }

// Empty reports whether bats started no test and failed no hook.
func (s *Stream) Empty() bool { return len(s.points) == 0 && s.running == nil }
