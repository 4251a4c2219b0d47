package protocol

import (
	"regexp"
	"slices"
	"strings"
)

// fatalExit is the status with which log.Fatal ends a process.
const fatalExit = 1

// logHeader is what the log package puts before a message.
var logHeader = regexp.MustCompile(`^\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(\.\d+)? (\S+\.go:\d+: )?`)

// fatalMessage returns, on one line, the entry of the log package with which the output ends, if it does.
func fatalMessage(output string) string {
	const mostLines = 5
	lines := strings.Split(strings.TrimSpace(output), "\n")
	lines = lines[max(0, len(lines)-mostLines):]
	for i, line := range slices.Backward(lines) {
		if logHeader.MatchString(line) {
			message := oneLine(logHeader.ReplaceAllString(strings.Join(lines[i:], "\n"), ""))
			return strings.ToValidUTF8(message[:min(len(message), longestReason)], "")
		}
	}
	return ""
}

// quoting adds to a reason what the process said last, if anything.
func quoting(reason, said string) string {
	if said == "" {
		return reason
	}
	return reason + ": " + said
}
