package junit

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/result"
)

func TestTextIsReadAsToolsWriteIt(t *testing.T) {
	for _, c := range []struct{ declaration, failure, want string }{
		{"", "&#27;[31mred&#x1B;[0m \x1b[1mbold", "red bold"},
		{"", "nul &#0; bell &#x7; &#xFFFF;", "nul \ufffd bell \ufffd \ufffd"},
		{"", "&#60;b&#x3e;&nbsp;&amp;#27;", "<b>\u00a0&#27;"},
		{"", `<![CDATA[&#27; <?xml version="1.0"?>]]>`, `&#27; <?xml version="1.0"?>`},
		{`<?xml version="1.1"?>`, "fine", "fine"},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>`, "caf\xe9 \x80", "café €"},
		{`<?xml version='1.0' encoding='cp1251'?>`, "\xe4\xe0", "да"},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>`, "café", "café"},
		{`<?xml version="1.0" encoding="UTF-8"?>`, "café \xff", "café \ufffd"},
	} {
		report := c.declaration + "<testsuite><testcase><failure>" + c.failure + "</failure></testcase></testsuite>"
		rows, err := Parse([]byte(report))
		if err != nil {
			t.Errorf("%q: %v", report, err)
		} else if rows[0].Reason != c.want {
			t.Errorf("%q is read as %q", report, rows[0].Reason)
		}
	}
}

func TestNumbersAreReadInAnyLocale(t *testing.T) {
	for text, want := range map[string]float64{
		"1.5": 1.5, "1,234.5": 1234.5, "1,024": 1024, "1.234,5": 1234.5, "1\u202f234,5": 1234.5, "0,250": 0.25,
		"2,5": 2.5, " 3 ": 3, "": 0, "-1": 0, "NaN": 0, "1e30": 0,
	} {
		if got := decimal(text); got != want {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestNestedCasesAndRetriedAttemptsAreKept(t *testing.T) {
	got, err := Parse([]byte(`<testsuite name="s">
		<testcase name="outer" time="1,200"><testcase name="inner"><failure message="no"/></testcase></testcase>
		<testcase name="wobbles"><flakyFailure message="cold">
			<stackTrace>at Cart.java:31</stackTrace>
			<system-out>warming</system-out>
		</flakyFailure></testcase>
		<testcase name="broken"><error>first</error><rerunError><stackTrace>again</stackTrace></rerunError></testcase>
	</testsuite>`))
	want := []*result.Test{
		{Name: "s/outer", Verdict: result.Pass, Elapsed: 20 * time.Minute},
		{Name: "s/outer/inner", Verdict: result.Fail, Reason: "no", Output: "no\n"},
		{
			Name: "s/wobbles", Verdict: result.Flaky,
			Failures: []result.Failure{{Reason: "cold", Output: "at Cart.java:31\nwarming\n"}},
		},
		{
			Name: "s/broken", Verdict: result.Fail, Reason: "first", Output: "first\n",
			Failures: []result.Failure{{Reason: "again", Output: "again\n"}},
		},
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("%v\n%s", err, diff)
	}
}
