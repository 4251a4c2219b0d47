package protocol

import (
	"bytes"
	"regexp"
	"strings"
)

// Message is one call of t.Log, t.Error or the like.
type Message struct {
	File string
	Line int
	// Text says in one line what the message is.
	Text string
	// Trace holds the calls that led to a failed assertion or a recovered panic, innermost first.
	Trace string
	Panic bool
}

// Messages finds the logged messages in a test's output.
func Messages(output string) []Message {
	var messages []Message
	var bodies [][]string
	for line := range bytes.Lines([]byte(output)) {
		if !bytes.HasPrefix(line, indent) {
			continue
		}
		if file, number, text, located := cutLocation(line); located && !bytes.Contains(file, []byte("\t")) {
			messages = append(messages, Message{File: string(file), Line: number, Text: string(text)})
			bodies = append(bodies, nil)
		} else if last := len(bodies) - 1; last >= 0 {
			bodies[last] = append(bodies[last], strings.TrimRight(string(line), "\r\n"))
		}
	}
	for i, body := range bodies {
		messages[i].read(body)
	}
	return messages
}

// testifyLabel starts a part of a failed assertion, such as "Error Trace:" or "Messages:".
var testifyLabel = regexp.MustCompile(`^ +\t([A-Z][A-Za-z ]*): *\t(.*)`)

// read parses the lines that follow a message's first.
func (m *Message) read(body []string) {
	if strings.HasPrefix(m.Text, "test panicked: ") {
		// The calls above the panic are those that recovered it.
		_, m.Trace, m.Panic = strings.Cut(strings.Join(body, "\n"), " panic(")
		return
	}
	if m.Text != "" {
		return
	}
	parts := map[string]string{}
	label := ""
	for _, line := range body {
		if match := testifyLabel.FindStringSubmatch(line); match != nil {
			label = match[1]
			line = match[2]
		} else if label == "Error" && strings.TrimSpace(line) == "Diff:" {
			label = "Diff"
		}
		if len(parts[label]) < 8*longestReason {
			parts[label] += " " + strings.TrimSpace(line) + "\n"
		}
	}
	m.Trace = parts["Error Trace"]
	if parts["Error"] != "" {
		m.Text = "Error: " + oneLine(parts["Error"])
		if parts["Messages"] != "" {
			m.Text += " (" + oneLine(parts["Messages"]) + ")"
		}
		return
	}
	// Other assertion libraries also start with an empty line, and perhaps a trace.
	for _, line := range body {
		if m.Text == "" && !strings.Contains(line, ".go:") {
			m.Text = oneLine(line)
		}
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
