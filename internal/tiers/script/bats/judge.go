package bats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Process is a finished bats process that ran one file.
type Process struct {
	// File is the path from the root, and Declared is all that the file declares.
	File     string
	Declared []Test
	// Only holds the names that were passed to Filter, or nothing if the whole file ran.
	Only   []string
	Stream *Stream
	Exit   proc.Exit
	Stall  Stall
	// Log is all that the process printed.
	Log string
}

// StallHint is the cure for a Stall.
const StallHint = "stop it in teardown, or start it with 3>&-"

// hookName is what bats calls a failure outside any test.
var hookName = regexp.MustCompile(`^((setup|teardown)_(file failed|suite)|bats-gather-tests)$`)

// Judge returns the file's rows, which are green only if the exit status is 0. absent names the
// declared tests that bats does not know, such as those under a false "if".
func (p Process) Judge() (suite *result.Suite, absent []string) {
	suite = &result.Suite{Elapsed: p.Exit.Elapsed}
	problem := func(reason, output string) {
		problem := result.Problem{Stage: "bats", Reason: reason, Output: output, File: p.File, Line: 1}
		suite.Problems = append(suite.Problems, problem)
	}
	reported := map[string]bool{}
	for _, point := range p.Stream.points {
		test, declared := p.testCalled(point.name, reported)
		if !declared && point.verdict == result.Fail && hookName.MatchString(point.name) {
			problem(strings.TrimSuffix(point.name, " failed")+" failed", point.comments.String())
			continue
		}
		if reported[test.Name] {
			test.Name += fmt.Sprint(" #", len(suite.Tests)+1)
		}
		reported[test.Name] = true
		suite.Tests = append(suite.Tests, point.row(p.File, test))
	}

	const timedOut = "timed out; script.timeout sets the limit for a file"
	switch running := p.Stream.running; {
	case p.Exit.Interrupted:
	case p.Stall.Stuck:
		problem("a background process holds descriptor 3, so bats cannot end; "+StallHint, p.Log)
	case p.Exit.TimedOut && running != nil:
		test, _ := p.testCalled(running.name, reported)
		suite.Tests = append(suite.Tests, &result.Test{
			Name: test.Name, Verdict: result.Fail, Reason: timedOut, Output: p.Log, File: p.File, Line: test.Line,
		})
	case p.Exit.TimedOut && p.Stream.complete():
		problem(timedOut+". Every test had ended: a teardown hung, or a background process held descriptor 3", p.Log)
	case p.Exit.TimedOut:
		problem(timedOut, p.Log)
	case !p.Exit.OK() && !suite.Counts().Red():
		line, _, _ := strings.Cut(strings.TrimSpace(uneventfulLine.ReplaceAllString(p.Log, "")), "\n")
		reason := "bats ended with " + p.Exit.Status + ": " + ansi.Truncate(line, longestReason, "...")
		problem(strings.TrimSuffix(reason, ": "), p.Log)
	case len(suite.Problems) > 0:
	case !p.Stream.complete():
		problem("bats ended with "+p.Exit.Status+" before it had reported every test", p.Log)
	default:
		absent = p.unreported(reported)
	}
	return suite, absent
}

// testCalled finds the declaration of a test that bats names. A generated test has none.
func (p Process) testCalled(name string, reported map[string]bool) (test Test, declared bool) {
	at := slices.IndexFunc(p.Declared, func(test Test) bool { return test.Name == name })
	if at < 0 {
		at = slices.IndexFunc(p.Declared, func(test Test) bool {
			return !reported[test.Name] && !test.isLiteral() && test.mayExpandTo(name)
		})
	}
	if at < 0 {
		return Test{Name: name, Line: 1}, false
	}
	return p.Declared[at], true
}

// unreported returns the declared tests that bats would have reported if it knew them.
func (p Process) unreported(reported map[string]bool) (names []string) {
	for _, test := range p.Declared {
		// Under a filter, a test with an expanded name could also have been missed or mistaken.
		certain := len(p.Only) == 0 || (slices.Contains(p.Only, test.Name) && test.isLiteral())
		if certain && !reported[test.Name] {
			names = append(names, test.Name)
		}
	}
	return names
}

// uneventfulLine is a line of the stream that explains no failure.
var uneventfulLine = regexp.MustCompile(`(?m)^(1\.\.\d+|(ok|begin) \d+ .*|suite .*)$`)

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
			row.Line = number(match[1])
		}
	default:
		if p.attempts > 1 {
			row.Verdict = result.Flaky
		}
	}
	for range p.attempts - 1 {
		// Bats discards the output of an attempt that it retries.
		row.Failures = append(row.Failures, result.Failure{Reason: "failed, and bats retried it (BATS_TEST_RETRIES)"})
	}
	return row
}
