package flaky

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/quarantine"
)

var unit = result.TierID{Tier: "unit"}

// suiteOf reads a word such as "a:F": the code, and what T did. P passes, F fails, R passes on a retry,
// O fails after a known culprit, S skips, and p passes without the suite's other test.
func suiteOf(word string, at time.Time) *result.Suite {
	code, fate, _ := strings.Cut(word, ":")
	row := &result.Test{Name: "T", Verdict: result.Pass, Elapsed: time.Second}
	suite := &result.Suite{Name: "p", Started: at, Fingerprint: code}
	suite.Tests = []*result.Test{{Name: "Other", Verdict: result.Pass}, row}
	switch fate {
	case "F", "O":
		row.Verdict = result.Fail
		row.Reason = "on " + code
	case "R":
		row.Verdict = result.Flaky
		row.Failures = []result.Failure{{Reason: "at first", Elapsed: time.Second}}
	case "S":
		row.Verdict = result.Skip
	case "p":
		suite.Tests = suite.Tests[1:]
	}
	if fate == "O" {
		row.Notes = []result.Note{{Kind: result.NoteFailsAfter}}
	}
	return suite
}

func logOf(history string) *Log {
	log := NewLog(unit)
	for i, word := range strings.Fields(history) {
		log.Add(suiteOf(word, time.Now().Add(time.Duration(i-1000)*time.Minute)))
		log.trim(time.Now())
	}
	return log
}

func rank(log *Log, until ...string) *Ranking {
	var entries []config.QuarantineEntry
	for _, date := range until {
		entries = append(entries, config.QuarantineEntry{Package: "p", Test: "T", Until: date})
	}
	list := quarantine.New(entries, func(string) string { return "" }, time.Now())
	return Rank([]*Log{log}, list, func(suite string) string { return "./" + suite }, time.Now())
}

func TestAFlakeIsToldFromAFix(t *testing.T) {
	for history, want := range map[string]string{
		"a:P a:F":                     "chance 1/2 1s on a",
		"a:F a:P a:P a:F":             "chance 2/4 2s on a",
		"a:R":                         "chance 1/2 2s at first",
		":R":                          "chance 1/2 2s at first",
		"a:F a:p":                     "order 1/2 1s on a",
		"a:F b:P b:P":                 "",
		"a:P b:F a:P":                 "",
		"a:F a:S":                     "",
		":F :P":                       "",
		"a:O a:p":                     "",
		"a:F a:F b:F b:P c:F c:F":     "chance 1/2 1s on b",
		"a:P a:F a:P a:P a:P a:P a:P": "chance 1/7 1s on a",
		"a:P a:F b:P b:P c:P":         "chance 1/5 1s on a",
		"a:P a:F b:P b:P c:P c:P":     "",
		// A rare failure needs a longer streak.
		"a:P a:P a:P a:P a:F b:P b:P c:P c:P": "chance 1/9 1s on a",
	} {
		got := ""
		for _, test := range rank(logOf(history)).Tests {
			got += fmt.Sprintf("%s %d/%d %v %s", test.Cause, test.Failures, test.Attempts, test.Cost, test.LastReason)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", history, got, want)
		}
	}
}

func TestRepeatsWithinOneRunCountAndNameTheirSubtest(t *testing.T) {
	sub := func(verdict result.Verdict) []*result.Test {
		return []*result.Test{{Name: "T", Verdict: verdict}, {Name: "T/x", Parent: "T", Verdict: verdict}}
	}
	stressed := &result.Test{Name: "U", Verdict: result.Fail, Stress: &result.Stress{Runs: 10, Failures: 3}}
	log := NewLog(unit)
	log.Add(&result.Suite{Name: "p", Tests: append(append(sub(result.Pass), sub(result.Fail)...), stressed)})
	var got []string
	for _, entry := range rank(log).Add {
		got = append(got, entry.Package+" "+entry.Test+" "+entry.Reason)
	}
	if want := "./p U failed 3 of 10 runs, ./p T/x failed 1 of 2 runs"; strings.Join(got, ", ") != want {
		t.Error(got)
	}
}

func TestAnEntryCanGoOnceItsTestIsMendedOrItsDateIsOver(t *testing.T) {
	for history, want := range map[string]bool{
		"":                                    false,
		"a:F":                                 false,
		"a:F b:P b:P":                         false,
		"a:F b:P b:P b:P":                     true,
		"a:F" + strings.Repeat(" a:P", 60):    false,
		strings.Repeat("a:P ", unknownPasses): true,
		"a:P a:P a:P":                         false,
	} {
		ranking := rank(logOf(history), "2999-01-01", "2000-01-01")
		if canGo := len(ranking.Keep) == 0; canGo != want || len(ranking.Remove) == 0 || len(ranking.Add) > 0 {
			t.Errorf("%q: %+v", history, ranking)
		}
	}
}

func TestSavedResultsCountOnceInAnyOrder(t *testing.T) {
	saved := func(word string, minute int, change func(*result.Tier)) *result.Run {
		tier := &result.Tier{ID: unit, Suites: []*result.Suite{suiteOf(word, time.Unix(int64(60*minute), 0))}}
		change(tier)
		return &result.Run{Tiers: []*result.Tier{tier}}
	}
	keep := func(*result.Tier) {}
	var logs Logs
	for _, run := range []*result.Run{
		saved("a:F", 3, keep), saved("a:P", 1, keep), saved("a:F", 2, keep), saved("a:F", 3, keep),
		saved("a:P", 4, func(tier *result.Tier) { tier.Suites[0].Cached = true }),
		saved("a:F", 5, func(tier *result.Tier) { tier.Problems = []result.Problem{{Reason: result.ReasonInterrupted}} }),
	} {
		if !logs.AddSaved(run) {
			t.Error("a result with fingerprints is taken for an old one")
		}
	}
	if got := logs[0].Test("p", "T"); got.Summary() != "failed 2 of 3 runs" || got.LastFailure.Unix() != 180 {
		t.Errorf("%+v", got)
	}
	if logs.AddSaved(saved(":P", 6, keep)) {
		t.Error("a result without fingerprints is not noticed")
	}
}

func TestTheLogStaysBounded(t *testing.T) {
	log := NewLog(unit)
	log.Add(&result.Suite{Name: "gone", Started: time.Now().Add(-2 * maxAge), Tests: suiteOf("a:F", time.Now()).Tests})
	for round := range 400 {
		suite := &result.Suite{Name: "p", Started: time.Now(), Fingerprint: fmt.Sprint(round)}
		for i := range 200 {
			row := &result.Test{Name: fmt.Sprint("Test", round, "_", i), Verdict: result.Pass}
			if i < round%60 {
				row.Verdict = result.Fail
				row.Reason = strings.Repeat("long ", 200)
			}
			suite.Tests = append(suite.Tests, row)
		}
		log.Add(suite)
		log.trim(time.Now())
	}
	if data, _ := json.Marshal(log); len(data) > 200<<10 || len(log.Suites) != 1 || len(log.Suites["p"].Runs) == 0 {
		t.Errorf("%d bytes for %d suites", len(data), len(log.Suites))
	}
}

func TestADamagedOrNewerLogIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	for _, text := range []string{"", `{"version":99,"suites":{}}`, `{"version":1,"suites":{"p":{"runs":[null]}}}`} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		for _, word := range []string{"a:P", "a:F"} {
			if err := Update(path, unit, func(log *Log) { log.Add(suiteOf(word, time.Now())) }); err != nil {
				t.Fatal(err)
			}
		}
		if got := Load(path).Test("p", "T"); got.Cause != Chance {
			t.Errorf("after %q: %+v", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	data, _ := json.Marshal(logOf("a:P a:F b:R"))
	f.Add(data)
	f.Add([]byte(`{"version":1,"suites":{"p":{"lists":{},"runs":[{"failed":{"T":{"failures":-1,"passes":1}}}]}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		log, err := parse(data)
		if err != nil {
			return
		}
		if _, err := json.Marshal(rank(log, "2999-01-01")); err != nil {
			t.Error(err)
		}
		log.Add(suiteOf("a:F", time.Now()))
		log.trim(time.Now())
	})
}
