package result

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func TestASecretIsHiddenHoweverItsOutputIsCut(t *testing.T) {
	const output = "token s3cret, then s3cret-long and s3c"
	for cut := range len(output) {
		var m Masker
		var printed string
		emit := m.Filter(func(e Event) { printed += string(e.Output) })
		emit(Event{Kind: Masked, Text: "s3cret"})
		emit(Event{Kind: Printed, Test: "T", Output: []byte(output[:cut])})
		emit(Event{Kind: Printed, Test: "T", Output: []byte(output[cut:])})
		emit(Event{Kind: TestFinished, Test: "T", Row: &Test{}})
		if printed != "token ***, then ***-long and s3c" || m.InOutput() == 0 {
			t.Fatalf("cut at %d: %q", cut, printed)
		}
	}
}

func TestEveryTextOfAResultIsMasked(t *testing.T) {
	var m Masker
	var announced []string
	emit := m.Filter(func(e Event) {
		if e.Kind == Masked {
			announced = append(announced, e.Text)
		}
	})
	for range 2 {
		emit(Event{Kind: Masked, Text: "first line\n\n s3cret"})
	}
	const s = "a s3cret"
	problems := func() []Problem { return []Problem{{Reason: s, Output: s}} }
	row := &Test{
		Name: s, Group: s, Reason: s, Output: s, Markdown: s,
		Attrs: []Attr{{Value: s}}, Failures: []Failure{{Reason: s, Output: s}},
	}
	tier := &Tier{Note: s, Problems: problems(), Suites: []*Suite{{Problems: problems(), Tests: []*Test{row}}}}
	emit(Event{Kind: TierFinished, Tier: tier})
	saved, err := json.Marshal(tier)
	want := []string{"first line", "s3cret"}
	if err != nil || strings.Contains(string(saved), "s3cret") || !slices.Equal(announced, want) {
		t.Errorf("announced %q, and saved %s", announced, saved)
	}
}
