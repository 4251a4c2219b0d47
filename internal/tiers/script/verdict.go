package script

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// skipStatus is the exit status that Automake's test harness takes for a skip.
const skipStatus = 77

// envFailed is the lowest of the statuses with which env reports a program that it could not start.
const envFailed = 125

// envComplaint is env's message as the first thing printed, so before any line of the script.
var envComplaint = regexp.MustCompile(`^(\S*/)?env: `)

// judge takes the verdict from how the script ended. The output only explains it.
func judge(file File, exit proc.Exit, timeout time.Duration, output string) *result.Test {
	row := &result.Test{Verdict: result.Fail, Elapsed: exit.Elapsed, Markdown: output}
	switch {
	case exit.Interrupted:
		row.Reason = result.ReasonInterrupted
		row.Final = true
	case exit.TimedOut:
		row.Reason = timedOutAfter(timeout)
	case exit.Code == skipStatus:
		row.Verdict = result.Skip
		row.Reason = cmp.Or(lastWords(output), exit.Status)
	case exit.Code == 0 && file.ExpectedToFail():
		row.Reason = "passed, but _xfail_ in its name says that it should fail; rename it"
		row.Final = true
	case exit.Code == 0:
		row.Verdict = result.Pass
	case strings.Contains(output, `$'\r': command not found`):
		row.Reason = exit.Status + ": the script or a file that it sources has CRLF line ends; " + crlfCure
	case exit.Code >= envFailed && envComplaint.MatchString(output):
		firstLine, _, _ := strings.Cut(output, "\n")
		row.Reason = "the script's interpreter did not start (" + lastWords(firstLine) + "); " +
			"install it or correct the #! line"
		row.Final = true
	case file.ExpectedToFail():
		row.Verdict = result.Pass
		row.Reason = "failed as expected: " + exit.Status
	default:
		row.Reason = strings.TrimSuffix(exit.Status+": "+lastWords(output), ": ")
	}
	if row.Verdict != result.Pass {
		row.Output = output
		row.Line = lineIn(output, file.Name())
	}
	return row
}

func timedOutAfter(timeout time.Duration) string {
	return "timed out after " + timeout.String() + "; script.timeout sets the limit"
}

const longestReason = 200

// lastWords returns the reason that a script's Markdown gives, or else its last
// line of text.
func lastWords(output string) string {
	last := ""
	for _, line := range slices.Backward(strings.Split(ansi.Strip(output), "\n")) {
		line = strings.TrimSpace(line)
		if reason, found := strings.CutPrefix(line, "**Reason**:"); found {
			last = strings.TrimSpace(reason)
			break
		}
		if last == "" && !strings.HasPrefix(line, "```") {
			last = line
		}
	}
	return ansi.Truncate(strings.ToValidUTF8(last, "?"), longestReason, "...")
}

// lineIn returns the last line of the script that the output points to, in the
// words of bash, of dash or of a compiler.
func lineIn(output, name string) int {
	quoted := regexp.QuoteMeta(strings.ToValidUTF8(name, "\ufffd"))
	mention := regexp.MustCompile(`(?m)(?:^|[\s/])` + quoted + `: ?(?:line )?(\d{1,7})\b`)
	mentions := mention.FindAllStringSubmatch(output, -1)
	if len(mentions) == 0 {
		return 1
	}
	line, _ := strconv.Atoi(mentions[len(mentions)-1][1])
	return max(1, line)
}
