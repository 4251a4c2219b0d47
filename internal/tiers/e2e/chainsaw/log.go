package chainsaw

import (
	"regexp"
	"strings"
)

var (
	// Chainsaw prints backspaces to rub out the testing package's file and line.
	backspaced = regexp.MustCompile(`(?m)^ *\w+\.go:\d+: \x08+`)
	scheduling = regexp.MustCompile(`(?m)^=== (RUN|PAUSE|CONT|NAME) +chainsaw.*\n`)
	// time | test | [scenario |] step | operation | ERROR |, and then the message.
	errorEntry = regexp.MustCompile(`(?m)^\| [\d:]+ \|.*\| (.*?) *\| (\w+) *\| ERROR *\|.*\n(?: +=== ERROR\n((?: .*\n)*))?`)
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
// finally block. The log is never the verdict.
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
