package services

import (
	"bytes"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// addMask starts the GitHub Actions command that hides a value from then on.
const addMask = "::add-mask::"

var unescapeMask = strings.NewReplacer("%0D", "\r", "%0A", "\n", "%25", "%")

// maskScanner is a writer that emits an event for each value that the output asks to mask.
type maskScanner struct {
	emit result.Sink
	line []byte
}

func (m *maskScanner) Write(data []byte) (int, error) {
	const longestLine = 1 << 20
	for part := range bytes.Lines(data) {
		if len(m.line) < longestLine {
			m.line = append(m.line, part...)
		}
		if part[len(part)-1] == '\n' {
			m.flush()
		}
	}
	return len(data), nil
}

// flush ends the line in progress.
func (m *maskScanner) flush() {
	if value, found := bytes.CutPrefix(bytes.TrimSpace(m.line), []byte(addMask)); found {
		m.emit(result.Event{Kind: result.Masked, Text: unescapeMask.Replace(string(value))})
	}
	m.line = m.line[:0]
}

// registerMasks scans a log. Call it before any of the log is shown.
func registerMasks(emit result.Sink, log string) {
	scanner := &maskScanner{emit: emit}
	copyLog(scanner, log)
	scanner.flush()
}
