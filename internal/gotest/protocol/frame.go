// Package protocol reads what a Go test binary prints under -test.v=test2json,
// and judges it together with the plan and the exit status.
package protocol

import (
	"bytes"
	"strings"
	"time"
)

// The bytes that the testing package marks its output with. All but the first
// are new in Go 1.27.
const (
	markFrame      = 0x16
	markErrorStart = 0x0f
	markErrorEnd   = 0x0e
	markEscape     = 0x1b
)

type frameKind int

const (
	frameRun frameKind = iota
	framePause
	frameCont
	frameName
	frameAttr
	framePass
	frameFail
	frameSkip
	frameEnd // the PASS or FAIL that closes m.Run
)

// frame is a line from the testing package itself.
type frame struct {
	kind       frameKind
	name       string
	elapsed    time.Duration
	key, value string
	passed     bool
}

var framePrefixes = []struct {
	text string
	kind frameKind
}{
	{"=== RUN ", frameRun},
	{"--- PASS: ", framePass},
	{"=== NAME", frameName},
	{"=== PAUSE ", framePause},
	{"=== CONT ", frameCont},
	{"--- FAIL: ", frameFail},
	{"--- SKIP: ", frameSkip},
	{"--- BENCH: ", frameName},
	{"=== ATTR ", frameAttr},
}

// parseFrame reads what follows a frame mark.
func parseFrame(line []byte) (frame, bool) {
	text := string(bytes.TrimLeft(bytes.TrimRight(line, "\r\n"), " "))
	if text == "PASS" || text == "FAIL" {
		return frame{kind: frameEnd, passed: text == "PASS"}, true
	}
	for _, prefix := range framePrefixes {
		rest, found := strings.CutPrefix(text, prefix.text)
		if !found {
			continue
		}
		// The testing package replaces the spaces in a name, so the first ends it.
		f := frame{kind: prefix.kind}
		f.name, rest, _ = strings.Cut(strings.TrimLeft(rest, " "), " ")
		if f.kind == frameAttr {
			f.key, f.value, _ = strings.Cut(rest, " ")
		} else if rest != "" {
			elapsed, _ := time.ParseDuration(strings.Trim(rest, "()"))
			f.elapsed = max(0, elapsed)
		}
		return f, f.name != "" || f.kind == frameName
	}
	return frame{}, false
}
