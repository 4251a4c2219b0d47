package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// signature returns a key that is equal for findings with the same cause. In doubt the
// keys differ, since a cause that is shown twice does less harm than one that is hidden.
func (f finding) signature() string {
	if f.stage == "build" {
		return "build\n" + buildSignature(f)
	}
	var lines []string
	message, crashed := f.messageLines()
	// A reason that only repeats the message can have been cut short, at any point.
	if !strings.Contains(collapseSpace(strings.Join(message, " ")), collapseSpace(f.reason)) {
		lines = []string{f.normalize(f.reason)}
	}
	for _, line := range message {
		if normal := f.normalize(line); normal != "" {
			lines = append(lines, normal)
		}
	}
	slices.Sort(lines)
	text := strings.Join(slices.Compact(lines), "\n")
	isAssertion := f.stage == "" && (len(message) == 0 || comparison.MatchString(text))
	// Two assertions or crashes that read alike are still two causes, unless both met the same outage.
	if (crashed || isAssertion) && !outage.MatchString(text) {
		text += "\n" + cmp.Or(location(f.file, f.line), f.title)
	}
	return fmt.Sprintln(f.label(), f.distinguishingNotes(), f.stage, text)
}

var (
	comparison = regexp.MustCompile(`(?i)\b(got|want|wanted|expected|actual|should|not equal)\b`)
	outage     = regexp.MustCompile(`(?i)connection re(fused|set)|ECONNRE|no such host|i/o timeout|` +
		`network is unreachable|(cannot|could not|couldn't|failed to) connect|no space left|` +
		`too many open files|executable file not found|command not found`)
	errorWords = regexp.MustCompile(`(?i)error|fail|fatal|panic|refused|denied|cannot|could not|unable|` +
		`invalid|missing|not found|no such|timed out`)

	logPrefix = regexp.MustCompile(`^\s*\S+\.go:(\d+): ?`)
	// logHeader is what the log package puts before a message.
	logHeader = regexp.MustCompile(`^\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(\.\d+)? (\S+\.go:\d+: )?`)
	// testifyLocation matches the lines in which testify says where an assertion is.
	testifyLocation = regexp.MustCompile(`^\s*(Error Trace:|Test:\s|\S+\.(go|s):\d+$)`)
	stackHeader     = regexp.MustCompile(`^\s*(goroutine \d+ .*\]:$|WARNING: DATA RACE)`)
	// foreignOutput matches the heading of output that the test may not have printed itself.
	foreignOutput = regexp.MustCompile(
		`(?m)^\[printed (outside any test|by the suite|while this test ran beside others):\]$`)
)

func collapseSpace(text string) string { return strings.Join(strings.Fields(text), " ") }

// messageLines returns the output from the failure's message on, up to any stack trace. Of the
// log before that message it keeps the lines about errors, or every line if the message says little.
func (f finding) messageLines() (lines []string, crashed bool) {
	lines, start, crashed := f.ownLines()
	// Ginkgo prints no location before a message, but the reason starts with the message.
	if start < 0 && f.stage == "" && strings.HasSuffix(f.file, ".go") {
		reason := collapseSpace(f.reason)
		start = slices.IndexFunc(lines, func(line string) bool {
			return strings.HasPrefix(reason, collapseSpace(line))
		})
	}
	// The reason of a process that exited quotes its last words.
	if start < 0 && f.stage != "" {
		start = slices.IndexFunc(lines, func(line string) bool {
			return strings.Contains(f.reason, ": "+collapseSpace(line))
		})
	}
	if start <= 0 {
		return lines, crashed
	}
	const fewWords = 4
	message := strings.Join(lines[start:], " ")
	if len(strings.Fields(message)) <= fewWords || strings.Contains(message, "exit status") {
		return lines, crashed
	}
	log := slices.DeleteFunc(slices.Clone(lines[:start]), func(line string) bool {
		return !errorWords.MatchString(line)
	})
	return append(log, lines[start:]...), crashed
}

// ownLines returns what the test itself printed before any stack trace, without locations.
// start is the index of the first line that was logged at the failure's location, or -1.
func (f finding) ownLines() (lines []string, start int, crashed bool) {
	output := f.output
	if at := foreignOutput.FindStringIndex(output); at != nil && at[0] > 0 {
		output = output[:at[0]]
	}
	start = -1
	for line := range strings.SplitSeq(output, "\n") {
		if stackHeader.MatchString(line) {
			return lines, start, true
		}
		if prefix := logPrefix.FindStringSubmatch(line); prefix != nil {
			line = line[len(prefix[0]):]
			if start < 0 && prefix[1] == strconv.Itoa(f.line) {
				start = len(lines)
			}
		}
		line = logHeader.ReplaceAllString(line, "")
		isLocation := testifyLocation.MatchString(line) || strings.HasPrefix(line, "whole log: ")
		if strings.TrimSpace(line) != "" && !isLocation {
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	return lines, start, false
}

var (
	// wrapping is what callers put before a network error on its way up.
	wrapping = regexp.MustCompile(`^.*(\bdial (?:tcp|udp|unix))`)
	address  = regexp.MustCompile(`(\b\d{1,3}(?:\.\d{1,3}){3}|\[[0-9a-f:]+\]|\blocalhost|\bport)[: =](\d{1,5})\b`)
	// volatile matches what differs from run to run: pointers, times and temporary directories.
	volatile = regexp.MustCompile(`\b0x[0-9a-f]{9,}\b|\d{4}[-/]\d\d[-/]\d\d[t ]\d\d:\d\d:\d\d[\d.:+z-]*|` +
		`\b\d+\.\d+(?:ns|µs|ms|s)\b|` +
		`(?:/tmp|/var/folders/\S+?/t|\\temp)[/\\][^\s/\\]*\d[^\s/\\]*(?:[/\\]\d{3}\b)?`)
	// identifier is a generated name, unless it is what a test compares.
	identifier = regexp.MustCompile(`\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|\b0x[0-9a-f]{6,}\b|` +
		`\b[0-9a-f]{8,}\b|\b\d{1,3}(?:\.\d{1,3}){3}\b|\B_[a-z]*\d[a-z\d]*|\b-(?:\d+\b|[a-z\d]*\d[a-z\d]{3,})|#\d+|` +
		`(?:\b|_)(?:id|pid|goroutine|seed|attempt|worker)["=: ]+\d+`)
	// servicePorts each identify a service, so refusals at two of them are two causes.
	servicePorts = strings.Fields(
		"1433 1521 2181 2379 3306 4222 5432 5672 6379 6443 8200 9042 9092 9200 11211 26257 27017")
)

// normalize blanks what differs between tests that fail for the same cause.
func (f finding) normalize(line string) string {
	line = strings.ToLower(collapseSpace(clip(line, longestLine)))
	if strings.Contains(line, "dial ") {
		line = wrapping.ReplaceAllString(line, "$1")
	}
	line = volatile.ReplaceAllString(line, "*")
	compares := comparison.MatchString(line) && !outage.MatchString(line)
	names := []string{f.test, strings.ReplaceAll(f.test, "/", "_"), f.top, f.suite}
	if !compares {
		names = append(names, f.test[strings.LastIndexByte(f.test, '/')+1:])
	}
	for _, name := range names {
		// A short name could be any word, and a number any value.
		if len(name) > 4 && strings.Trim(name, "0123456789") != "" {
			line = strings.ReplaceAll(line, strings.ToLower(name), "name")
		}
	}
	if compares {
		return line
	}
	line = address.ReplaceAllStringFunc(line, func(match string) string {
		if port := address.FindStringSubmatch(match)[2]; len(port) < 4 || slices.Contains(servicePorts, port) {
			return "address:" + port
		}
		return "address"
	})
	return identifier.ReplaceAllString(line, "*")
}

var (
	compilerLocation = regexp.MustCompile(`^\S+\.go:\d+(:\d+)?: `)
	// unavailable matches the go command's errors about a module that it could not get.
	// It reports one at every import of the module.
	unavailable = regexp.MustCompile(`missing go\.sum entry|module lookup disabled by \S+|` +
		`no required module provides|cannot find module providing|` +
		`^(?:go: |verifying )?\S+@v\d\S*: .*|^(?:reading|unrecognized import path) .*`)
)

// buildErrors returns the go command's lines without its headings and its progress.
func (f finding) buildErrors() (lines []string) {
	for line := range strings.SplitSeq(f.output, "\n") {
		if line != "" && !strings.HasPrefix(line, "# ") && !strings.HasPrefix(line, "go: downloading ") {
			lines = append(lines, line)
		}
	}
	return lines
}

// moduleError returns what a line says about an unavailable module, if anything.
func moduleError(line string) string {
	return unavailable.FindString(compilerLocation.ReplaceAllString(line, ""))
}

// buildSignature keeps the compiler's locations, which are the same for all that import a broken package.
func buildSignature(f finding) string {
	var lines []string
	inModuleError := false
	for _, line := range f.buildErrors() {
		if inModuleError && strings.HasPrefix(line, "\t") {
			continue
		}
		message := moduleError(line)
		inModuleError = message != ""
		if inModuleError {
			line = address.ReplaceAllString(message, "address")
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return cmp.Or(strings.Join(slices.Compact(lines), "\n"), f.reason)
}
