package chainsaw

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// processResult is all that one Chainsaw process says about its test.
type processResult struct {
	exit    proc.Exit
	timeout time.Duration
	// report is nil if there is none.
	report []byte
	log    string
	// selects says that a label selector may have left the test out.
	selects bool
}

// judge passes a test only if both the report and the exit status do.
func judge(test Test, e processResult) *result.Test {
	row := &result.Test{
		Name:    test.Name,
		Verdict: result.Fail,
		Elapsed: e.exit.Elapsed,
		File:    test.File,
		Line:    test.Line,
		Output:  e.log,
	}
	runs, unreadable := runsOf(e.report, test.Name)
	var failures []failure
	var longest time.Duration
	for _, run := range runs {
		longest = max(longest, run.elapsed())
		row.Elapsed = longest
		if found, failed := run.failure(); failed {
			failures = append(failures, found)
		}
	}
	locateByLog := func(reason string) {
		row.Reason = reason
		if !e.exit.OK() {
			if found, ok := failureInLog(e.log); ok {
				locateFailure(row, test, found)
				row.Reason += " (" + reason + ")"
			}
		}
	}
	switch {
	case e.exit.Interrupted:
		row.Reason = result.ReasonInterrupted
		row.Final = true
	case e.exit.TimedOut:
		row.Reason = "timed out after " + e.timeout.String() + "; e2e.timeout sets the limit"
	case e.report == nil:
		locateByLog("chainsaw ended with " + e.exit.Status + " and wrote no report")
	case unreadable != nil:
		locateByLog(fmt.Sprintf("chainsaw ended with %s, and its report cannot be read: %v", e.exit.Status, unreadable))
	case len(failures) > 0:
		locateFailure(row, test, failures[0])
		if len(runs) > 1 {
			row.Reason += fmt.Sprintf(" (in %d of %d scenarios)", len(failures), len(runs))
		}
	case !e.exit.OK():
		locateByLog("chainsaw ended with " + e.exit.Status + ", though its report shows no failure")
	case len(runs) == 0 && e.selects:
		row.Verdict = result.Skip
		row.Reason = "left out by Chainsaw's --selector"
		row.Output = ""
	case len(runs) == 0:
		row.Verdict = result.NotRun
		row.Reason = "chainsaw ended with exit status 0 without running it"
	case slices.ContainsFunc(runs, reportedRun.skipped):
		row.Verdict = result.Skip
		row.Reason = "the test says skip: true"
		row.Output = ""
	default:
		row.Verdict = result.Pass
		row.Output = ""
	}
	return row
}

const longestMessage = 200

// locateFailure points a row at the step that failed.
func locateFailure(row *result.Test, test Test, f failure) {
	at := f.position
	if at < 0 || at >= len(test.steps) || test.steps[at].name != f.step {
		at = slices.IndexFunc(test.steps, func(s step) bool {
			return s.name == f.step || "cleanup ("+s.name+")" == f.step
		})
	}
	if at >= 0 {
		row.File = test.steps[at].file
		row.Line = test.steps[at].line
	}
	place := f.step
	if place != "" && !strings.HasPrefix(place, "step") {
		place = fmt.Sprintf("step %q", place)
	}
	parts := []string{place, f.operation, summarize(f.message)}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	row.Reason = strings.Join(parts, ": ")
}

// summarize turns an assertion's ruled heading, findings and diff into one line.
func summarize(message string) string {
	message, _, _ = strings.Cut(message, "--- expected")
	var words []string
	for word := range strings.FieldsSeq(message) {
		if word != "*" && (len(word) < 4 || strings.Trim(word, "-") != "") {
			words = append(words, word)
		}
	}
	return ansi.Truncate(strings.Join(words, " "), longestMessage, "...")
}

var (
	// Chainsaw prints backspaces to erase the testing package's file and line.
	backspaced = regexp.MustCompile(`(?m)^ *\w+\.go:\d+: \x08+`)
	scheduling = regexp.MustCompile(`(?m)^=== (RUN|PAUSE|CONT|NAME) +chainsaw.*\n`)
	// time | test | [scenario |] step | operation | ERROR |, and then the message.
	errorEntry = regexp.MustCompile(
		`(?m)^\| [\d:]+ \|.*\| (.*?) *\| (\w+) *\| ERROR *\|.*\n(?: +=== ERROR\n((?: .*\n)*))?`)
	fatalError = regexp.MustCompile(`(?m)^Error: (.*)`)
)

// trimLog drops the settings that Chainsaw lists before it starts.
func trimLog(output string) string {
	for _, heading := range []string{"Loading tests...\n", "Running tests...\n"} {
		if _, rest, found := strings.Cut(output, heading); found {
			output = rest
		}
	}
	return scheduling.ReplaceAllString(backspaced.ReplaceAllString(output, ""), "")
}

// failureInLog explains a failure that the report leaves out, such as one in a
// finally block. The log never decides the verdict.
func failureInLog(log string) (failure, bool) {
	if entry := errorEntry.FindStringSubmatch(log); entry != nil {
		step := strings.Replace(entry[1], "step #", "step ", 1)
		return failure{position: -1, step: step, operation: strings.ToLower(entry[2]), message: entry[3]}, true
	}
	if fatal := fatalError.FindStringSubmatch(log); fatal != nil {
		return failure{position: -1, message: fatal[1]}, true
	}
	return failure{}, false
}
