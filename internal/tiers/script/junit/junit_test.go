package junit

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestParse(t *testing.T) {
	for report, want := range map[string][]string{
		`<?xml version="1.0" encoding="ISO-8859-1"?>` +
			`<testsuite name="s"><testcase name="a" time="1.5"/><testcase name="a" time="NaN"/></testsuite>`: {
			"s/a pass 1.5s ", "s/a #2 pass 0s ",
		},
		"<testsuites><testsuite><testsuite><testcase classname='c' name='a'><error>no\x1b\nmore</error></testcase>" +
			"</testsuite></testsuite></testsuites>": {
			"c/a fail 0s no\ufffd",
		},
		`<testsuite><testcase name="a"><skipped message="later"/></testcase></testsuite>` +
			`<testsuite><testcase name="b" status="failed"/></testsuite>`: {
			"a skip 0s later", "b fail 0s its status is failed",
		},
		`<testsuite name="s" errors="1"><testcase name="a"/></testsuite>`: {
			"s/a pass 0s ", "s fail 0s the report counts failures that none of its test cases shows",
		},
		`<testsuite name="s"><error message="no database"/></testsuite>`:       {"s fail 0s no database"},
		`<testsuite><testcase name="a"><flakyFailure/></testcase></testsuite>`: {"a flaky 0s "},
		`<testsuites/>`: nil,
	} {
		rows, err := Parse([]byte(report))
		var got []string
		for _, row := range rows {
			got = append(got, fmt.Sprint(row.Name, " ", row.Verdict, " ", row.Elapsed, " ", row.Reason))
		}
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%s: %v\n%s", report, err, diff)
		}
	}
}

func TestParseRefusesWhatIsNoReport(t *testing.T) {
	for _, text := range []string{"", "ok 1", "<html/>", "<testsuite/><testsuite>"} {
		if rows, err := Parse([]byte(text)); err == nil {
			t.Errorf("%q gives %v", text, rows)
		}
	}
}

func TestEveryCaseKeepsItsVerdictAndACutReportIsRefused(t *testing.T) {
	bodies := map[result.Verdict]string{
		result.Pass:  "<system-out>%s</system-out>",
		result.Fail:  "<failure>%s</failure>",
		result.Skip:  "<skipped>%s</skipped>",
		result.Flaky: "<flakyError>%s</flakyError>",
	}
	rapid.Check(t, func(t *rapid.T) {
		verdicts := rapid.SampledFrom([]result.Verdict{result.Pass, result.Fail, result.Skip, result.Flaky})
		want := rapid.SliceOf(verdicts).Draw(t, "verdicts")
		var report strings.Builder
		report.WriteString("<testsuites>")
		for _, verdict := range want {
			name := rapid.StringMatching(`[a<"]?( #2)?`).Draw(t, "name")
			text := rapid.String().Draw(t, "text")
			fmt.Fprintf(&report, `<testsuite><testcase name="%s">`+bodies[verdict]+"</testcase></testsuite>",
				html.EscapeString(name), html.EscapeString(text))
		}
		report.WriteString("</testsuites>")
		rows, err := Parse([]byte(report.String()))
		if err != nil || len(rows) != len(want) {
			t.Fatalf("%d rows, %v", len(rows), err)
		}
		seen := map[string]bool{}
		for i, row := range rows {
			if row.Verdict != want[i] || seen[row.Name] {
				t.Fatalf("row %d is %+v", i, row)
			}
			seen[row.Name] = true
		}
		if _, err := Parse([]byte(report.String()[:rapid.IntRange(0, report.Len()-1).Draw(t, "cut")])); err == nil {
			t.Fatal("a report that was cut short was read")
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`<testsuites failures="1"><testsuite name="s">` +
		`<testcase name="a" time="1e30" line="-1"><failure/></testcase></testsuite></testsuites>`))
	f.Fuzz(func(t *testing.T, report []byte) {
		rows, _ := Parse(report)
		seen := map[string]bool{}
		for _, row := range rows {
			unexplained := row.Verdict == result.Fail && row.Reason == ""
			if seen[row.Name] || row.Elapsed < 0 || row.Line < 0 || unexplained {
				t.Errorf("got %+v", row)
			}
			seen[row.Name] = true
		}
	})
}
