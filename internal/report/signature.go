package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// signature is what two findings share if they have one cause. In doubt it
// differs, since a cause that is shown twice does less harm than one that is hidden.
func (f finding) signature() string {
	if f.stage == "build" {
		return "build\n" + buildSignature(f)
	}
	var lines []string
	telling, crashed := f.tellingLines()
	// A reason that only repeats the message can have been cut short, at any point.
	if !strings.Contains(inOneLine(strings.Join(telling, " ")), inOneLine(f.reason)) {
		lines = []string{f.generalise(f.reason)}
	}
	for _, line := range telling {
		if line = f.generalise(line); line != "" {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	text := strings.Join(slices.Compact(lines), "\n")
	// Two assertions or crashes that read alike are still two faults, unless both met the same outage.
	if (crashed || len(telling) == 0 && f.stage == "" || comparison.MatchString(text)) && !outage.MatchString(text) {
		text += "\n" + cmp.Or(place(f.file, f.line), f.title)
	}
	return fmt.Sprintln(f.flaky, f.stage, text)
}

var (
	comparison = regexp.MustCompile(`(?i)\b(got|want|wanted|expected|actual|should|not equal)\b`)
	outage     = regexp.MustCompile(`(?i)connection re(fused|set)|ECONNRE|no such host|i/o timeout|network is unreachable|` +
		`(cannot|could not|couldn't|failed to) connect|no space left|too many open files|executable file not found|command not found`)
	complaint = regexp.MustCompile(`(?i)error|fail|fatal|panic|refused|denied|cannot|could not|unable|invalid|missing|not found|no such|timed out`)

	loggedAt = regexp.MustCompile(`^\s*\S+\.go:(\d+): ?`)
	// whereabouts are testify's lines on where an assertion stands.
	whereabouts = regexp.MustCompile(`^\s*(Error Trace:|Test:\s|\S+\.(go|s):\d+$)`)
	stackOpens  = regexp.MustCompile(`^\s*(goroutine \d+ .*\]:$|WARNING: DATA RACE)`)
	// bystanders opens the text that came from around a test and not from it.
	bystanders = regexp.MustCompile(`(?m)^\[printed (outside any test|by the suite|while this test ran beside others):\]$`)
)

func inOneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// tellingLines returns the output from the failing message on, up to any stack. Of
// the log before that message it keeps the complaints, or all if the message says little.
func (f finding) tellingLines() (telling []string, crashed bool) {
	output := f.output
	if at := bystanders.FindStringIndex(output); at != nil && at[0] > 0 {
		output = output[:at[0]]
	}
	failsAt, line := -1, fmt.Sprint(f.line)
	for text := range strings.SplitSeq(output, "\n") {
		if crashed = stackOpens.MatchString(text); crashed {
			break
		}
		if at := loggedAt.FindStringSubmatch(text); at != nil {
			if text = text[len(at[0]):]; failsAt < 0 && at[1] == line {
				failsAt = len(telling)
			}
		}
		if strings.TrimSpace(text) != "" && !whereabouts.MatchString(text) {
			telling = append(telling, strings.TrimSpace(text))
		}
	}
	// Ginkgo names no place before a message, but the reason starts with it.
	if reason := inOneLine(f.reason); failsAt < 0 && f.stage == "" && strings.HasSuffix(f.file, ".go") {
		failsAt = slices.IndexFunc(telling, func(text string) bool { return strings.HasPrefix(reason, inOneLine(text)) })
	}
	const fewWords = 4
	message := strings.Join(telling[max(0, failsAt):], " ")
	if failsAt <= 0 || len(strings.Fields(message)) <= fewWords || strings.Contains(message, "exit status") {
		return telling, crashed
	}
	log := slices.DeleteFunc(slices.Clone(telling[:failsAt]), func(text string) bool { return !complaint.MatchString(text) })
	return append(log, telling[failsAt:]...), crashed
}

var (
	// wrapping is what callers put before a network error on its way up.
	wrapping = regexp.MustCompile(`^.*(\bdial (?:tcp|udp|unix))`)
	address  = regexp.MustCompile(`(\b\d{1,3}(?:\.\d{1,3}){3}|\[[0-9a-f:]+\]|\blocalhost|\bport)[: =](\d{1,5})\b`)
	// incidental differs from run to run, whatever a test compares.
	incidental = regexp.MustCompile(`\b0x[0-9a-f]{9,}\b|\d{4}[-/]\d\d[-/]\d\d[t ]\d\d:\d\d:\d\d[\d.:+z-]*|\b\d+\.\d+(?:ns|µs|ms|s)\b|` +
		`(?:/tmp|/var/folders/\S+?/t|\\temp)[/\\][^\s/\\]*\d[^\s/\\]*(?:[/\\]\d{3}\b)?`)
	// identifier is a generated name, unless it is what a test compares.
	identifier = regexp.MustCompile(`\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|\b0x[0-9a-f]{6,}\b|\b[0-9a-f]{8,}\b|` +
		`\b\d{1,3}(?:\.\d{1,3}){3}\b|\B_[a-z]*\d[a-z\d]*|\b-(?:\d+\b|[a-z\d]*\d[a-z\d]{3,})|#\d+|(?:\b|_)(?:id|pid|goroutine|seed|attempt|worker)["=: ]+\d+`)
	// servicePorts name a service, so a refusal at one is another cause than a refusal at the next.
	servicePorts = strings.Fields("1433 1521 2181 2379 3306 4222 5432 5672 6379 6443 8200 9042 9092 9200 11211 26257 27017")
)

// generalise blanks what differs between the tests that meet one fault.
func (f finding) generalise(line string) string {
	line = strings.ToLower(inOneLine(clip(line, longestLine)))
	if strings.Contains(line, "dial ") {
		line = wrapping.ReplaceAllString(line, "$1")
	}
	line = incidental.ReplaceAllString(line, "*")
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
	compilerPlace = regexp.MustCompile(`^\S+\.go:\d+(:\d+)?: `)
	// unavailable is the go command's word that it could not get a module. It
	// says so at every import of the module, though none of them is at fault.
	unavailable = regexp.MustCompile(`missing go\.sum entry|module lookup disabled by \S+|no required module provides|cannot find module providing|` +
		`^(?:go: |verifying )?\S+@v\d\S*: .*|^(?:reading|unrecognized import path) .*`)
)

// complaints returns the go command's lines without its headings and its progress.
func (f finding) complaints() (lines []string) {
	for line := range strings.SplitSeq(f.output, "\n") {
		if line != "" && !strings.HasPrefix(line, "# ") && !strings.HasPrefix(line, "go: downloading ") {
			lines = append(lines, line)
		}
	}
	return lines
}

// moduleFault returns what a line says of a module that cannot be had, if anything.
func moduleFault(line string) string {
	return unavailable.FindString(compilerPlace.ReplaceAllString(line, ""))
}

// buildSignature keeps the compiler's places, which are the same for all that import a broken package.
func buildSignature(f finding) string {
	var lines []string
	inModuleFault := false
	for _, line := range f.complaints() {
		if inModuleFault && strings.HasPrefix(line, "\t") {
			continue
		}
		fault := moduleFault(line)
		if inModuleFault = fault != ""; inModuleFault {
			line = address.ReplaceAllString(fault, "address")
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return cmp.Or(strings.Join(slices.Compact(lines), "\n"), f.reason)
}
