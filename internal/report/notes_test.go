package report

import (
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// reportsOf returns every report that is written from a finished run with these rows.
func reportsOf(t *testing.T, rows ...*result.Test) map[string]string {
	tier := &result.Tier{ID: result.TierID{Tier: "unit"}, Suites: []*result.Suite{{Name: "p", Tests: rows}}}
	run := &result.Run{Policy: result.Policy{FailOnSkip: true, FailOnFlaky: true}, Tiers: []*result.Tier{tier}}
	tier.Judge(run.Policy, result.StatusNoTests)
	writers := map[string]func(io.Writer, *result.Run) error{
		"annotations": func(w io.Writer, run *result.Run) error { return (&Actions{Out: w}).Report(run) },
		"console": func(w io.Writer, run *result.Run) error {
			console := NewConsole(DetectTerminal(w, func(string) string { return "" }))
			defer console.Close()
			replay(run, console.Handle)
			return nil
		},
	}
	for _, format := range Formats {
		// Cobertura holds coverage, and no tests.
		if format.Write != nil && format.Key != "cobertura" {
			writers[format.Key] = format.Write
		}
	}
	reports := map[string]string{}
	for name, write := range writers {
		var out strings.Builder
		if err := write(&out, run); err != nil {
			t.Fatal(err)
		}
		reports[name] = out.String()
	}
	return reports
}

func TestAQuarantinedFailureIsInEveryReportAndRedInNone(t *testing.T) {
	quarantined := func(name, why string) *result.Test {
		notes := []result.Note{{Kind: result.NoteQuarantine, Text: why}}
		return &result.Test{Name: name, Verdict: result.Quarantined, Reason: "one item is left", Notes: notes}
	}
	for name, text := range reportsOf(t, quarantined("TestA", "races the timer"), quarantined("TestB", "<i>slow disk")) {
		for _, want := range []string{"TestA", "TestB", "one item is left", "races the timer", "slow disk"} {
			if !strings.Contains(text, want) {
				t.Errorf("%s lacks %q:\n%s", name, want, text)
			}
		}
		isMarkup := name != "console" && name != "annotations"
		for _, red := range []string{"<failure", "<error", "::error", "FAIL:", "of failure<"} {
			if strings.Contains(text, red) || (isMarkup && strings.Contains(text, "<i>slow")) {
				t.Errorf("%s has %q, or a note as markup:\n%s", name, red, text)
			}
		}
	}
}

func TestEachCulpritAndItsCommandAreInEveryReport(t *testing.T) {
	victim := func(name, culprit string) *result.Test {
		rerun := &result.Rerun{Tier: "unit", Args: []string{"./p"}, GoFlags: []string{"-run", culprit + name}}
		note := result.Note{Kind: result.NoteFailsAfter, Text: name + " fails after " + culprit, Rerun: rerun}
		note.Tests = []string{culprit}
		return &result.Test{Name: name, Verdict: result.Fail, Reason: "polluted", Rerun: rerun, Notes: []result.Note{note}}
	}
	for name, text := range reportsOf(t, victim("V", "A"), victim("W", "A"), victim("X", "B")) {
		for _, want := range []string{"V fails after A", "W fails after A", "X fails after B", "-run AW"} {
			if !strings.Contains(text, want) || strings.Contains(text, "unit --failed") {
				t.Errorf("%s lacks %q, or suggests --failed:\n%s", name, want, text)
			}
		}
	}
}

func TestTheOrderIsNotBlamedForACauseThatStruckTheFirstTest(t *testing.T) {
	first := &result.Test{Name: "TestA", Verdict: result.Fail, Output: "refused"}
	advice := result.Note{Kind: result.NoteInOrder, Text: "try the order"}
	second := &result.Test{Name: "TestB", Verdict: result.Fail, Output: "refused", Notes: []result.Note{advice}}
	if text := reportsOf(t, second)["console"]; !strings.Contains(text, advice.Text) {
		t.Errorf("no advice:\n%s", text)
	}
	if text := reportsOf(t, first, second)["console"]; strings.Contains(text, advice.Text) {
		t.Errorf("needless advice:\n%s", text)
	}
}

func TestSuggestedEntriesCanBePasted(t *testing.T) {
	var entries []config.QuarantineEntry
	for _, text := range []string{"plain", "a: b, {c} #d", `it's "x"`, "null", "*x", strings.Repeat("long ", 40) + "end"} {
		entries = append(entries, config.QuarantineEntry{Package: "./p", Test: text, Reason: text, Until: "2030-01-31"})
	}
	text := entriesAsYAML(entries)
	var pasted struct{ Quarantine []config.QuarantineEntry }
	err := yaml.Unmarshal([]byte(text), &pasted)
	diff := cmp.Diff(entries, pasted.Quarantine)
	if err != nil || diff != "" || strings.Count(text, "\n") != len(entries) {
		t.Errorf("%v %s\n%s", err, diff, text)
	}
}
