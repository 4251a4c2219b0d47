// Package junit reads the JUnit XML reports of other test tools.
package junit

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/result"
)

// group is a testsuite or testsuites element. Some tools nest them.
type group struct {
	XMLName      xml.Name
	Name         string     `xml:"name,attr"`
	FailureCount string     `xml:"failures,attr"`
	ErrorCount   string     `xml:"errors,attr"`
	Suites       []group    `xml:"testsuite"`
	Collections  []group    `xml:"testsuites"`
	Cases        []testCase `xml:"testcase"`
	Failures     []detail   `xml:"failure"`
	Errors       []detail   `xml:"error"`
}

type testCase struct {
	Name          string   `xml:"name,attr"`
	Class         string   `xml:"classname,attr"`
	Time          string   `xml:"time,attr"`
	File          string   `xml:"file,attr"`
	Line          string   `xml:"line,attr"`
	Status        string   `xml:"status,attr"`
	Failures      []detail `xml:"failure"`
	Errors        []detail `xml:"error"`
	FlakyFailures []detail `xml:"flakyFailure"`
	FlakyErrors   []detail `xml:"flakyError"`
	RerunFailures []detail `xml:"rerunFailure"`
	RerunErrors   []detail `xml:"rerunError"`
	Skipped       *detail  `xml:"skipped"`
	Stdout        string   `xml:"system-out"`
	Stderr        string   `xml:"system-err"`
	// Cases and Suites are the subtests of a tool that nests them.
	Cases  []testCase `xml:"testcase"`
	Suites []group    `xml:"testsuite"`
}

type detail struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
	// The detail of a retried attempt has these elements in place of text.
	StackTrace string `xml:"stackTrace"`
	Stdout     string `xml:"system-out"`
	Stderr     string `xml:"system-err"`
}

// Parse returns a row for each test case, with a unique name. A failure that a suite
// reports outside its cases gets a row too. A row's File is as the tool wrote it.
func Parse(data []byte) ([]*result.Test, error) {
	decoder := xml.NewDecoder(strings.NewReader(wellFormed(data)))
	decoder.Entity = xml.HTMLEntity
	var rows []*result.Test
	// Tools that run several times may append one report to another.
	for roots := 0; ; roots++ {
		var root group
		switch err := decoder.Decode(&root); {
		case errors.Is(err, io.EOF) && roots > 0:
			numberDuplicates(rows)
			return rows, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("it holds no XML")
		case err != nil:
			return nil, err
		case root.XMLName.Local != "testsuites" && root.XMLName.Local != "testsuite":
			return nil, fmt.Errorf("its root is <%s>, not <testsuites> or <testsuite>", root.XMLName.Local)
		}
		rows = append(rows, root.rows()...)
	}
}

func (g group) rows() (rows []*result.Test) {
	for _, c := range g.Cases {
		rows = append(rows, c.rows(g.Name)...)
	}
	for _, inner := range slices.Concat(g.Suites, g.Collections) {
		rows = append(rows, inner.rows()...)
	}
	own := testCase{Name: cmp.Or(g.Name, g.XMLName.Local), Failures: g.Failures, Errors: g.Errors}
	explained := slices.ContainsFunc(rows, func(row *result.Test) bool {
		return row.Verdict == result.Fail || row.Verdict == result.Flaky
	})
	if !explained && (decimal(g.FailureCount) > 0 || decimal(g.ErrorCount) > 0) {
		own.Errors = append(own.Errors, detail{Message: "the report counts failures that none of its test cases shows"})
	}
	if len(own.Failures)+len(own.Errors) > 0 {
		rows = append(rows, own.row(""))
	}
	return rows
}

func (c testCase) rows(suite string) []*result.Test {
	own := c.row(suite)
	rows := []*result.Test{own}
	for _, inner := range c.Cases {
		// The name of the outer case says more than a class that they share.
		if inner.Class == c.Class {
			inner.Class = ""
		}
		rows = append(rows, inner.rows(own.Name)...)
	}
	for _, inner := range c.Suites {
		rows = append(rows, inner.rows()...)
	}
	return rows
}

func (c testCase) row(suite string) *result.Test {
	name := cmp.Or(c.Name, "unnamed")
	if scope := cmp.Or(c.Class, suite); scope != "" && scope != name {
		name = scope + "/" + name
	}
	row := &result.Test{
		Name:    strings.Join(strings.Fields(name), " "),
		Verdict: result.Pass,
		File:    c.File,
		Line:    int(decimal(c.Line)),
		Elapsed: seconds(c.Time),
	}
	for _, attempt := range slices.Concat(c.FlakyFailures, c.FlakyErrors, c.RerunFailures, c.RerunErrors) {
		row.Verdict = result.Flaky
		row.Failures = append(row.Failures, result.Failure{
			Reason: attempt.reason("failed"),
			Output: excerpt(attempt.text(), attempt.Stdout, attempt.Stderr),
		})
	}
	failures := slices.Concat(c.Failures, c.Errors)
	switch status := strings.ToLower(c.Status); {
	case len(failures) > 0:
		var texts []string
		for _, failure := range failures {
			texts = append(texts, cmp.Or(failure.text(), failure.Message))
		}
		row.Verdict = result.Fail
		row.Reason = failures[0].reason("failed")
		row.Output = excerpt(append(texts, c.Stdout, c.Stderr)...)
	case strings.HasPrefix(status, "fail") || status == "error":
		row.Verdict = result.Fail
		row.Reason = "its status is " + status
		row.Output = excerpt(c.Stdout, c.Stderr)
	case c.Skipped != nil:
		row.Verdict = result.Skip
		row.Reason = c.Skipped.reason("skipped")
	case status == "notrun" || status == "disabled" || status == "skipped":
		row.Verdict = result.Skip
		row.Reason = "its status is " + status
	}
	return row
}

const longestReason = 200

func (d detail) text() string { return strings.TrimSpace(d.Text + d.StackTrace) }

func (d detail) reason(otherwise string) string {
	line, _, _ := strings.Cut(cmp.Or(strings.TrimSpace(d.Message), d.text(), otherwise), "\n")
	return ansi.Truncate(line, longestReason, "...")
}

func excerpt(texts ...string) string {
	var output result.Excerpt
	for _, text := range texts {
		if strings.TrimSpace(text) != "" {
			fmt.Fprintln(&output, strings.TrimRight(text, "\n"))
		}
	}
	return output.String()
}

func numberDuplicates(rows []*result.Test) {
	uses := map[string]int{}
	for _, row := range rows {
		for name := row.Name; uses[row.Name] > 0; {
			uses[name]++
			row.Name = fmt.Sprintf("%s #%d", name, uses[name])
		}
		uses[row.Name]++
	}
}
