package protocol

import (
	"bytes"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// transcript is what one test printed.
type transcript struct {
	all result.Excerpt
	// messages keeps the logged lines apart once raw output threatens to push
	// them out of the excerpt.
	messages    *result.Excerpt
	raw         int
	lastMessage string
	firstStray  int
}

// output is the text that belongs to no one test for sure.
type output struct {
	outside result.Excerpt
	// afterEnding is the part of outside that followed the end of m.Run.
	afterEnding result.Excerpt
	// crash starts at a line that looks like the start of a crash. If a frame
	// follows, it was only a test's text.
	crash *result.Excerpt
	// strays are the latest raw lines from when several tests were running, any
	// of which may have printed them.
	strays     []stray
	strayCount int

	// noneSelected says that the testing package found no test that the filters match in full.
	noneSelected      bool
	sawRace           bool
	coverage, shuffle string
}

type stray struct {
	owner int
	text  string
}

const (
	maxStrays     = 200
	longestStray  = 500
	floodAfter    = 8 << 10
	longestReason = 300
)

var crashOpenings = [][]byte{
	[]byte("panic: "), []byte("fatal error: "), []byte("SIGQUIT: "), []byte("SIGSEGV: "), []byte("SIGABRT: "),
}

func opensCrash(piece []byte) bool {
	if c := piece[0]; c != 'p' && c != 'f' && c != 'S' {
		return false
	}
	return slices.ContainsFunc(crashOpenings, func(opening []byte) bool { return bytes.HasPrefix(piece, opening) })
}

const raceWarning = "WARNING: DATA RACE"

func (t *Tracker) text(piece []byte, logged bool) {
	e := t.current
	name := ""
	if e != nil {
		name = e.row.Name
	}
	t.emit(result.Printed, result.Event{Test: name, Output: piece, Show: t.plan.Show})
	if t.plan.Race && bytes.HasPrefix(piece, []byte(raceWarning)) {
		t.sawRace = true
	}
	if t.crash == nil && opensCrash(piece) {
		t.crash = &result.Excerpt{}
	}
	switch {
	case t.crash != nil:
		_, _ = t.crash.Write(piece)
	case e == nil:
		t.textOutside(piece)
	default:
		e.record(piece, logged)
	}
	if !logged && t.running > 0 && (t.running > 1 || e == nil || e.paused) && t.crash == nil {
		t.addStray(e, piece)
	}
}

func (t *Tracker) textOutside(piece []byte) {
	if rest, found := bytes.CutPrefix(piece, []byte("coverage: ")); found && t.ending != nil {
		t.coverage = string(bytes.TrimSpace(rest))
	} else if bytes.HasPrefix(piece, []byte("-test.shuffle ")) && t.started == 0 {
		t.shuffle = string(piece)
	} else if t.running == 0 {
		t.noneSelected = t.noneSelected || bytes.Contains(piece, []byte("testing: warning: no tests to run"))
		_, _ = t.outside.Write(piece)
		if t.ending != nil {
			_, _ = t.afterEnding.Write(piece)
		}
	}
}

func (tr *transcript) record(piece []byte, logged bool) {
	_, _ = tr.all.Write(piece)
	if !logged {
		tr.raw += len(piece)
		if tr.raw > floodAfter && tr.messages == nil {
			tr.messages = &result.Excerpt{}
		}
		return
	}
	if tr.messages != nil {
		_, _ = tr.messages.Write(piece)
	}
	if _, _, message, located := cutLocation(piece); located {
		tr.lastMessage = string(message[:min(len(message), longestReason)])
	}
}

func (t *Tracker) addStray(owner *entry, piece []byte) {
	line := stray{text: string(piece[:min(len(piece), longestStray)])}
	if owner != nil {
		line.owner = owner.order
	}
	if len(t.strays) == 2*maxStrays {
		t.strays = t.strays[:copy(t.strays, t.strays[maxStrays:])]
	}
	t.strays = append(t.strays, line)
	t.strayCount++
}

// falseAlarm turns what looked like a crash back into ordinary output.
func (t *Tracker) falseAlarm() {
	text := t.takeCrash()
	if text == "" {
		return
	}
	if t.current == nil {
		_, _ = t.outside.Write([]byte(text))
		return
	}
	for line := range bytes.Lines([]byte(text)) {
		_, _, _, logged := cutLocation(line)
		t.current.record(line, logged)
	}
}

func (t *Tracker) takeCrash() string {
	if t.crash == nil {
		return ""
	}
	text := t.crash.String()
	t.crash = nil
	return text
}

// outputOf returns what a failed test printed, or may have.
func (t *Tracker) outputOf(e *entry) string {
	text := e.all.String()
	if e.messages != nil && e.all.Size() < e.raw && !strings.Contains(text, e.messages.String()) {
		text = appendPart(text, "logged by this test", e.messages.String())
	}
	if e.childFailed {
		return text
	}
	var others strings.Builder
	for _, line := range t.strays[max(0, len(t.strays)-(t.strayCount-e.firstStray)):] {
		if line.owner != e.order {
			others.WriteString(strings.TrimSuffix(line.text, "\n") + "\n")
		}
	}
	return appendPart(text, "printed while this test ran beside others", others.String())
}

// appendPart adds a further piece of output, under a label if it has one.
func appendPart(text, label, part string) string {
	if strings.TrimSpace(part) == "" {
		return text
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	if label != "" {
		text += "[" + label + ":]\n"
	}
	return text + part
}
