package runner

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/quarantine"
)

func quarantineOf(until string, tests ...string) quarantine.List {
	var entries []config.QuarantineEntry
	for _, test := range tests {
		entries = append(entries, config.QuarantineEntry{Package: "./p", Test: test, Reason: "wobbles", Until: until})
	}
	now := time.Date(2030, 1, 31, 23, 59, 0, 0, time.UTC)
	return quarantine.New(entries, func(string) string { return "" }, now)
}

// rowsFrom reads rows such as "A=fail A/x=race". A case is written with its group, as "S/g:a=skip".
func rowsFrom(text string) (rows []*result.Test) {
	for word := range strings.FieldsSeq(text) {
		name, verdict, _ := strings.Cut(word, "=")
		row := &result.Test{Name: name, Verdict: result.Verdict(verdict)}
		if top, _, isSubtest := strings.Cut(name, "/"); isSubtest {
			row.Parent = top
		}
		if group, _, isCase := strings.Cut(name, ":"); isCase {
			row.Group = group
		}
		if verdict == "race" {
			row.Verdict = result.Fail
			row.Final = true
		}
		rows = append(rows, row)
	}
	return rows
}

func verdictsOf(suite *result.Suite) string {
	var words []string
	for _, row := range suite.Tests {
		words = append(words, row.Name+"="+string(row.Verdict))
	}
	return strings.ReplaceAll(strings.Join(words, " "), "quarantined", "Q")
}

func TestAnEntryExcusesExactlyItsTest(t *testing.T) {
	for _, c := range []struct{ about, entries, rows, withoutSubtests, want string }{
		{"a test", "A", "A=fail AB=fail", "", "A=Q AB=fail"},
		{"its subtests", "A", "A=fail A/x=fail A/y=pass", "", "A=Q A/x=Q A/y=pass"},
		{"a flaky test", "A", "A=flaky", "", "A=Q"},
		{"a race", "A", "A=fail A/x=race", "", "A=fail A/x=fail"},
		{"a test that did not run", "A", "A=not_run", "", "A=not_run"},
		{"a subtest", "A/x", "A=fail A/x=fail A/y=pass", "A=pass A/y=pass", "A=Q A/x=Q A/y=pass"},
		{"a sibling", "A/x", "A=fail A/x=fail A/xy=fail", "", "A=fail A/x=Q A/xy=fail"},
		{"a parent's own failure", "A/x", "A=fail A/x=fail", "A=fail", "A=fail A/x=Q"},
		{"a parent that then skips", "A/x", "A=fail A/x=fail", "A=skip", "A=fail A/x=Q"},
		{"what a panic hid", "A/x", "A=fail A/x=fail", "A=fail A/y=fail", "A=fail A/x=Q A/y=fail"},
		{"two panics", "A/x A/y", "A=fail A/x=fail", "A=fail A/y=fail", "A=Q A/x=Q A/y=Q"},
		{"cases after it", "A/g:a", "A/g:0=skip A/g:a=fail A/g:b=skip", "", "A/g:0=skip A/g:a=Q A/g:b=not_run"},
	} {
		run := func(_ context.Context, a Attempt) Outcome {
			texts := []string{c.rows, c.withoutSubtests, "A=pass"}
			return Outcome{Suite: &result.Suite{Tests: rowsFrom(texts[len(a.Skip)])}, Unselected: a.Tests}
		}
		sequence := &Sequence{SkipsSubtests: true, Rerun: func([]string, Order) *result.Rerun { return nil }}
		job := &Job{Suite: "p", Tests: []string{"A"}, Sequence: sequence, Run: run}
		o := Options{Quarantine: quarantineOf("2030-01-31", strings.Fields(c.entries)...), Emit: ignore}
		if got := verdictsOf(Run(t.Context(), []*Job{job}, o).Suites[0]); got != c.want {
			t.Errorf("%s: got %s, want %s", c.about, got, c.want)
		}
	}
}

func failingJob(suite string) *Job {
	return &Job{Suite: suite, Tests: []string{"A"}, Run: func(context.Context, Attempt) Outcome {
		return Outcome{Suite: &result.Suite{Tests: rowsFrom("A=fail")}}
	}}
}

func TestTheQuarantineComesBeforeFailFastAndDone(t *testing.T) {
	for until, want := range map[string][]string{"2030-01-31": {"A=Q", "A=fail"}, "2030-01-30": {"A=fail", "A=not_run"}} {
		first := failingJob("p")
		var done result.Counts
		first.Done = func(suite *result.Suite) { done = suite.Counts() }
		o := Options{InOrder: true, FailFast: true, Quarantine: quarantineOf(until, "A"), Emit: ignore}
		suites := Run(t.Context(), []*Job{first, failingJob("q")}, o).Suites
		got := []string{verdictsOf(suites[0]), verdictsOf(suites[1])}
		if !slices.Equal(got, want) || done.Clean() || !strings.Contains(noteTexts(suites[0].Tests[0]), until+": wobbles") {
			t.Errorf("until %s: %v, with %+v", until, got, suites[0].Tests[0])
		}
	}
}

func TestAQuarantinedFailureDoesNotHideTheCheckAtTheEndOfItsProcess(t *testing.T) {
	job := &Job{Suite: "p", Tests: []string{"A", "B"}, Run: func(_ context.Context, a Attempt) Outcome {
		if slices.Contains(a.Tests, "A") {
			return Outcome{Suite: &result.Suite{Tests: rowsFrom("A=fail B=pass")}, Unchecked: []string{"B"}}
		}
		return Outcome{Suite: &result.Suite{Tests: rowsFrom("B=pass"), Problems: []result.Problem{{Reason: "a leak"}}}}
	}}
	o := Options{Quarantine: quarantineOf("2030-01-31", "A"), Emit: ignore}
	if counts := Run(t.Context(), []*Job{job}, o).Suites[0].Counts(); counts.Problems != 1 || counts.Quarantined != 1 {
		t.Errorf("%+v", counts)
	}
}

func TestQuarantinedFailuresAreNoSampleOfAnOutage(t *testing.T) {
	p := &program{tests: numbered(retrySample, "V")}
	p.fails = func(name string, _ map[string]bool) string {
		return map[bool]string{true: "refused"}[name != "V" || p.processes == 1]
	}
	o := Options{Retries: 1, Quarantine: quarantineOf("2030-01-31", numbered(retrySample)...)}
	if row := rowAfter(t.Context(), p.job(), o, "V"); row.Verdict != result.Flaky {
		t.Errorf("%+v", row)
	}
}
