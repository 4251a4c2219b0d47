package result

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func TestStatus(t *testing.T) {
	for _, c := range []struct {
		rows   []*Test
		policy Policy
		want   Status
	}{
		{nil, Policy{}, StatusNoTests},
		{[]*Test{{Verdict: Pass}, {Verdict: Skip}}, Policy{}, StatusPass},
		{[]*Test{{Verdict: Pass}, {Verdict: Skip}}, Policy{FailOnSkip: true}, StatusFail},
		{[]*Test{{Name: "A", Verdict: Pass}, {Name: "A/x", Parent: "A", Verdict: Skip}}, Policy{}, StatusSkipped},
		{[]*Test{{Verdict: Flaky}}, Policy{}, StatusFlaky},
		{[]*Test{{Verdict: Flaky}}, Policy{FailOnFlaky: true}, StatusFail},
		{[]*Test{{Verdict: Pass}, {Verdict: NotRun}}, Policy{}, StatusFail},
		{[]*Test{{Verdict: "unheard of"}}, Policy{}, StatusFail},
	} {
		tier := Tier{Suites: []*Suite{{Tests: c.rows}}}
		tier.Judge(c.policy, StatusNoTests)
		if tier.Status != c.want {
			t.Errorf("%+v under %+v is %s, want %s", tier.Counts, c.policy, tier.Status, c.want)
		}
	}
}

func TestFixturesAreJudgedByTheirOwnBudgets(t *testing.T) {
	test := &Test{Attrs: []Attr{{"plextest.fixture.postgres", "59s"}, {"plextest.fixtures", "89s"}, {"other", "5h"}}}
	tier := Tier{
		Budget: Budget{Fixture: time.Minute, Fixtures: 90 * time.Second}, Suites: []*Suite{{Tests: []*Test{test}}},
	}
	if tier.OverBudget() || len(tier.Fixtures()) != 2 {
		t.Errorf("over budget with %v", tier.Fixtures())
	}
	test.Attrs[0].Value = "61s"
	if !tier.OverBudget() {
		t.Error("a slow fixture is within budget")
	}
}

func TestAnExcerptKeepsBothEndsInBoundedMemory(t *testing.T) {
	source := []byte(strings.Repeat("0123456789abcdefghijklmnopqrstuvwxyz!", 20000))
	rapid.Check(t, func(t *rapid.T) {
		var e Excerpt
		total := 0
		for _, size := range rapid.SliceOfN(rapid.IntRange(0, 70000), 0, 10).Draw(t, "writes") {
			_, _ = e.Write(source[total : total+size])
			total += size
		}
		got := e.String()
		whole := string(source[:total])
		if (total <= excerptHead+excerptTail && got != whole) || e.Size() > excerptHead+2*excerptTail ||
			!strings.HasPrefix(got, whole[:min(total, excerptHead)]) ||
			!strings.HasSuffix(got, whole[max(0, total-excerptTail):]) {
			t.Fatalf("%d bytes became %d", total, len(got))
		}
	})
}

// The sample has every field of format version 1, and must never be edited.
func TestVersion1OpensWhole(t *testing.T) {
	stored, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(stored)
	var want bytes.Buffer
	_ = json.Compact(&want, stored)
	for _, data := range [][]byte{stored, append([]byte("\ufeff"), stored...), wide} {
		run, err := read(bytes.NewReader(data))
		if got, _ := json.Marshal(run); err != nil || string(got) != want.String() {
			t.Errorf("%v: read as\n%s", err, got)
		}
	}
}

func TestAWrongFileSaysWhatToDo(t *testing.T) {
	for text, want := range map[string]string{
		`{"version":2,"tiers":"new"}`:        "upgrade plextest",
		`{"version":1,"tiers":[{"name":"uni`: "whole file",
		`{"Action":"start"}`:                 "not a plextest result",
		`{"version":1,"tiers":[{}]} {}`:      "more than one",
	} {
		if _, err := read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`{"version":1,"tiers":[{"suites":[{"tests":[null]}]}]}`)
	f.Add(`{"version":1,"tiers":[{"status":"pass","suites":[` +
		`{"tests":[{"name":"A","parent":"longer","verdict":"fail"}]}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		run, err := read(strings.NewReader(text))
		if err != nil {
			return
		}
		tier := run.Tiers[0]
		tier.Judge(run.Policy, StatusNoTests)
		for _, test := range tier.Rows() {
			if test.Verdict.Red() && tier.Status != StatusFail {
				t.Fatalf("%s with a test that is %q", tier.Status, test.Verdict)
			}
		}
	})
}
