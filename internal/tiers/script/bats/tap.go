package bats

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Stream reads what bats --tap --timing prints.
type Stream struct {
	partial []byte
	// announced is the number of tests in the plan line, and nil before it.
	announced *int
	points    []*point
}

// point is a line of TAP that gives a verdict, with the comments after it.
type point struct {
	number     int
	name       string
	verdict    result.Verdict
	skipReason string
	elapsed    time.Duration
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
	pointLine = regexp.MustCompile(`^(not )?ok (\d{1,9}) (.*?)(?: (?:# )?in (\d{1,9}) ?ms)?` +
		`(?: # timeout after \d+ ?s)?( # skip(?: (.*))?)?$`)
)

func (s *Stream) read(line string) {
	if match := planLine.FindStringSubmatch(line); match != nil && s.announced == nil {
		count, _ := strconv.Atoi(match[1])
		s.announced = &count
	} else if match := pointLine.FindStringSubmatch(line); match != nil {
		p := &point{name: match[3], verdict: result.Pass, skipReason: match[6]}
		p.number, _ = strconv.Atoi(match[2])
		milliseconds, _ := strconv.Atoi(match[4])
		p.elapsed = time.Duration(milliseconds) * time.Millisecond
		if match[1] != "" {
			p.verdict = result.Fail
		} else if match[5] != "" {
			p.verdict = result.Skip
		}
		s.points = append(s.points, p)
	} else if len(s.points) > 0 && s.points[len(s.points)-1].verdict == result.Fail {
		fmt.Fprintln(&s.points[len(s.points)-1].comments, strings.TrimPrefix(strings.TrimPrefix(line, "#"), " "))
	}
}

// hookName is what bats calls a failure outside any test.
var hookName = regexp.MustCompile(`^((setup|teardown)_(file failed|suite)|bats-gather-tests)$`)

// Judge returns the rows of one bats process that was asked to run tests. file is their path from the
// root, and log is all that the process printed. The suite is green only if the exit status is 0.
func (s *Stream) Judge(file string, tests []Test, exit proc.Exit, log string) *result.Suite {
	suite := &result.Suite{Elapsed: exit.Elapsed}
	problem := func(reason, output string) {
		suite.Problems = append(suite.Problems, result.Problem{
			Stage:  "bats",
			Reason: reason,
			Output: output,
			File:   file,
			Line:   1,
		})
	}
	asDeclared := s.announced != nil && *s.announced == len(tests)
	reported := map[string]bool{}
	for _, p := range s.points {
		at := slices.IndexFunc(tests, func(test Test) bool { return test.Name == p.name })
		if at < 0 && p.verdict == result.Fail && hookName.MatchString(p.name) {
			problem(strings.TrimSuffix(p.name, " failed")+" failed", p.comments.String())
			continue
		}
		// The shell has expanded something in the name.
		if at < 0 && asDeclared && p.number >= 1 && p.number <= len(tests) {
			at = p.number - 1
		}
		test := Test{p.name, 1}
		if at >= 0 && !reported[tests[at].Name] {
			test = tests[at]
		} else if reported[p.name] {
			test.Name += fmt.Sprint(" #", len(suite.Tests)+1)
		}
		reported[test.Name] = true
		suite.Tests = append(suite.Tests, p.row(file, test))
	}
	unreported := slices.DeleteFunc(slices.Clone(tests), func(test Test) bool { return reported[test.Name] })
	const timedOut = "timed out; script.timeout sets the limit for a file"
	switch {
	case exit.Interrupted:
	case exit.TimedOut && len(unreported) > 0:
		suite.Tests = append(suite.Tests, &result.Test{
			Name:    unreported[0].Name,
			Verdict: result.Fail,
			Reason:  timedOut,
			Output:  log,
			File:    file,
			Line:    unreported[0].Line,
		})
	case exit.TimedOut:
		problem(timedOut, log)
	case !exit.OK() && !suite.Counts().Red():
		line, _, _ := strings.Cut(strings.TrimSpace(uneventfulLine.ReplaceAllString(log, "")), "\n")
		reason := "bats ended with " + exit.Status + ": " + ansi.Truncate(line, longestReason, "...")
		problem(strings.TrimSuffix(reason, ": "), log)
	case len(suite.Problems) == 0 && (s.announced == nil || len(s.points) < *s.announced):
		problem("bats ended with "+exit.Status+" before it had reported every test", log)
	}
	return suite
}

// uneventfulLine is a line of TAP that explains no failure.
var uneventfulLine = regexp.MustCompile(`(?m)^(1\.\.\d+|ok \d+ .*)$`)

const longestReason = 200

var (
	failedLine    = regexp.MustCompile(`in test file .*, line (\d{1,7})\)`)
	failedCommand = regexp.MustCompile("(?m)^ *(`.*' failed.*)")
)

func (p *point) row(file string, test Test) *result.Test {
	row := &result.Test{Name: test.Name, Verdict: p.verdict, Elapsed: p.elapsed, File: file, Line: test.Line}
	switch p.verdict {
	case result.Skip:
		row.Reason = cmp.Or(p.skipReason, "the test says skip")
	case result.Fail:
		row.Reason = "bats reports it as not ok"
		row.Output = p.comments.String()
		if match := failedCommand.FindStringSubmatch(row.Output); match != nil {
			row.Reason = ansi.Truncate(match[1], longestReason, "...")
		}
		if match := failedLine.FindStringSubmatch(row.Output); match != nil {
			row.Line, _ = strconv.Atoi(match[1])
		}
	default:
	}
	return row
}
