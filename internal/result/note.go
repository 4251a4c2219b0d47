package result

import "encoding/json"

// NoteKind says what a note is about.
type NoteKind string

// The kinds of note.
const (
	NoteInOrder     NoteKind = "in_order"     // nothing is known, and the command includes the tests before it
	NoteFailsAfter  NoteKind = "fails_after"  // it fails after the tests named, and passes alone
	NotePassesAfter NoteKind = "passes_after" // it passes after the tests named, and fails alone
	NoteFailsAlone  NoteKind = "fails_alone"  // no other test is needed for it to fail
	NoteChance      NoteKind = "chance"       // the same tests in the same order gave both verdicts
	NoteUndecided   NoteKind = "undecided"    // the search ended early, and names the smallest set so far
	NoteNotRetried  NoteKind = "not_retried"  // other tests with its cause failed every retry
	NoteKnownFlaky  NoteKind = "known_flaky"  // the history has it as flaky
	NoteQuarantine  NoteKind = "quarantine"   // a quarantine entry matches it, which may have expired
)

// Note is something that plextest knows about a failure, beyond what the test printed.
// In JSON it also has the field rerun, which is its command as text.
type Note struct {
	Kind NoteKind `json:"kind"`
	// Text is one line.
	Text string `json:"text"`
	// Tests are the other tests that the failure depends on.
	Tests []string `json:"tests,omitempty"`
	// Rerun, if set, shows what Text says.
	Rerun *Rerun `json:"rerun_parts,omitempty"`
}

// RerunCommand returns the shell command that shows what the note says, if there is one.
func (n Note) RerunCommand() string { return rerunCommand(n.Rerun, "") }

// MarshalJSON adds the command as text, as rows have it.
func (n Note) MarshalJSON() ([]byte, error) {
	type fields Note
	return json.Marshal(struct {
		fields
		Command string `json:"rerun,omitempty"`
	}{fields(n), n.RerunCommand()})
}

// Note returns the test's note of a kind, or nil.
func (t *Test) Note(kind NoteKind) *Note {
	for i := range t.Notes {
		if t.Notes[i].Kind == kind {
			return &t.Notes[i]
		}
	}
	return nil
}
