package report

import (
	"bytes"
	"io"
	"regexp"
	"strings"
)

// GitHub Actions reads a line of its log as a workflow command if it starts with "::"
// or contains "##[". Each report syntax has its own way to escape these.

func escapeCommands(text string) string {
	var out strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(text, "##[", "## [")) {
		if strings.HasPrefix(strings.TrimSpace(line), "::") {
			out.WriteString("| ")
		}
		out.WriteString(line)
	}
	return out.String()
}

// No line of JSON starts inside a string.
func escapeCommandsInJSON(text string) string { return strings.ReplaceAll(text, "##[", `#\u0023[`) }

var leadingColons = regexp.MustCompile(`(?m)^([\s\pZ]*)::`)

func escapeCommandsInMarkup(text string) string {
	return leadingColons.ReplaceAllString(strings.ReplaceAll(text, "##[", "#&#35;["), "$1&#58;:")
}

// Disarmed returns a writer for a report that goes to the log of GitHub Actions.
// Close writes a last line that has no newline.
func (f Format) Disarmed(log io.Writer) io.WriteCloser {
	return &lineRewriter{out: log, rewrite: f.escapeCommands}
}

// lineRewriter holds back a part of a line, since a command could span two writes.
type lineRewriter struct {
	out     io.Writer
	rewrite func(string) string
	pending []byte
}

func (w *lineRewriter) Write(data []byte) (int, error) {
	end := bytes.LastIndexByte(data, '\n') + 1
	var err error
	if end > 0 {
		w.pending = append(w.pending, data[:end]...)
		err = w.Close()
	}
	w.pending = append(w.pending, data[end:]...)
	return len(data), err
}

func (w *lineRewriter) Close() error {
	if len(w.pending) == 0 {
		return nil
	}
	_, err := io.WriteString(w.out, w.rewrite(string(w.pending)))
	w.pending = w.pending[:0]
	return err
}
