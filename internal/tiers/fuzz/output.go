package fuzz

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// output reads what a test binary prints while it fuzzes.
type output struct {
	// onProgress, if set, is called after each of Go's status lines.
	onProgress func()

	// started says that the target has called F.Fuzz.
	started bool
	// elapsed is the time since then, to the second.
	elapsed time.Duration
	// runs stays zero until the corpus has been read.
	runs, newInputs int64
	// rest is all but the status lines.
	rest    result.Excerpt
	partial []byte
}

const longestLine = 64 << 10

// status is not anchored, since it can follow output that had no newline.
var status = regexp.MustCompile(
	`fuzz: elapsed: ([\w.]+), (?:execs: (\d+) \([^)]*\)(?:, new interesting: (\d+))?|gathering|testing seed|minimizing)`)

func (o *output) Write(data []byte) (int, error) {
	for line := range bytes.Lines(data) {
		o.partial = append(o.partial, line...)
		if bytes.HasSuffix(line, []byte("\n")) || len(o.partial) > longestLine {
			o.flush()
		}
	}
	return len(data), nil
}

// flush takes what is left as a line.
func (o *output) flush() {
	line := o.partial
	o.partial = o.partial[:0]
	match := status.FindSubmatch(line)
	if match == nil {
		_, _ = o.rest.Write(line)
		return
	}
	o.started = true
	o.elapsed, _ = time.ParseDuration(string(match[1]))
	o.runs = max(o.runs, number(match[2]))
	o.newInputs = max(o.newInputs, number(match[3]))
	if o.onProgress != nil {
		o.onProgress()
	}
}

// number is zero for a part that the line does not have.
func number(digits []byte) int64 {
	n, _ := strconv.ParseInt(string(digits), 10, 64)
	return n
}

// failure returns what the testing package printed below a target's FAIL line.
func (o *output) failure(target string) (lines []string, failed bool) {
	_, block, failed := strings.Cut(o.rest.String(), "--- FAIL: "+target+" (")
	_, block, _ = strings.Cut(block, "\n")
	for line := range strings.Lines(block) {
		if !strings.HasPrefix(line, "    ") && strings.TrimSpace(line) != "" {
			break
		}
		if text := strings.TrimSpace(line); text != "" {
			lines = append(lines, text)
		}
	}
	return lines, failed
}
