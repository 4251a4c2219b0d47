package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// remark is a note as reports show it. The fields are exported for the page.
type remark struct {
	Text string `json:"text"`
	// Command is empty if the note has none, or if it is the failure's own rerun command.
	Command string `json:"command,omitempty"`
}

// remarksOf returns a row's notes. rerun is the command that is shown beside them.
func remarksOf(notes []result.Note, rerun string) (remarks []remark) {
	for _, note := range notes {
		r := remark{Text: oneLine(note.Text)}
		if command := note.RerunCommand(); command != rerun {
			r.Command = printable(command)
		}
		remarks = append(remarks, r)
	}
	return remarks
}

// remarks returns the different notes of a cause's members, and counts those that are too many.
func (c cause) remarks() (remarks []remark) {
	const most = 8
	seen := map[string]bool{}
	isAdvice := func(note result.Note) bool { return note.Kind == result.NoteInOrder }
	// A cause that also struck a test with none before it, or one that failed alone, is not the order.
	mayBeOrder := !slices.ContainsFunc(c.members, func(f finding) bool { return !slices.ContainsFunc(f.notes, isAdvice) })
	for _, f := range c.members {
		notes := f.notes
		if !mayBeOrder {
			notes = slices.DeleteFunc(slices.Clone(notes), isAdvice)
		}
		for _, r := range remarksOf(notes, c.rerun) {
			if !seen[r.Text] && len(seen) < most {
				remarks = append(remarks, r)
			}
			seen[r.Text] = true
		}
	}
	if len(seen) > most {
		remarks = append(remarks, remark{Text: fmt.Sprintf("and %d more notes; --json has them all", len(seen)-most)})
	}
	return remarks
}

// remarkLines returns remarks as plain text, with a newline before each.
func remarkLines(remarks []remark) string {
	var out strings.Builder
	for _, r := range remarks {
		out.WriteString("\n" + r.Text)
		if r.Command != "" {
			out.WriteString(": " + r.Command)
		}
	}
	return out.String()
}

// distinguishingNotes returns what sets a failure apart from others that read the same:
// its quarantine entry, and the tests that it fails after.
func (f finding) distinguishingNotes() (texts []string) {
	for _, note := range f.notes {
		switch note.Kind {
		case result.NoteQuarantine:
			texts = append(texts, note.Text)
		case result.NoteFailsAfter:
			texts = append(texts, note.Tests...)
		}
	}
	return texts
}

// rerunKeepsOrder reports whether the finding's command runs other tests too, on purpose.
func (f finding) rerunKeepsOrder() bool {
	return slices.ContainsFunc(f.notes, func(note result.Note) bool {
		return note.Kind == result.NoteFailsAfter || (note.Kind == result.NoteInOrder && note.Rerun == nil)
	})
}
