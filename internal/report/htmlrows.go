package report

import (
	"cmp"
	"encoding/json"
	"html/template"
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// pageSuite is the data of the table, which page/table.js reads. Since there can be so many
// rows, each is a list: a name, a verdict, milliseconds and perhaps a pageDetail.
type pageSuite struct {
	Tier   string `json:"tier"`
	Name   string `json:"name"`
	Cached bool   `json:"cached,omitempty"`
	// Flat says that the suite has no subtests, so a slash in a name means nothing.
	Flat bool    `json:"flat,omitempty"`
	Rows [][]any `json:"rows"`
}

type pageDetail struct {
	Cause    int           `json:"cause,omitempty"`
	Reason   string        `json:"reason,omitempty"`
	Location string        `json:"location,omitempty"`
	Output   *pageOutput   `json:"output,omitempty"`
	Rerun    string        `json:"rerun,omitempty"`
	Attempts []*pageOutput `json:"attempts,omitempty"`
	Notes    []remark      `json:"notes,omitempty"`
}

type pageOutput struct {
	Text string `json:"text"`
	// Line is the line of Text that shows the failure, counted from 1. It is 0 if there is none.
	Line int `json:"line,omitempty"`
}

// plainOutput returns nil if there is no output.
func plainOutput(output string) *pageOutput {
	if output == "" {
		return nil
	}
	return &pageOutput{Text: printable(output)}
}

// failureOutput is plainOutput with the line of the failure: the first that was logged at
// the failure's location, or else the first that holds the reason, or else the last.
func failureOutput(f finding) *pageOutput {
	output := plainOutput(f.output)
	if output == nil {
		return nil
	}
	lines := strings.Split(strings.TrimRight(output.Text, "\n"), "\n")
	firstWith := func(text string) int {
		if text == "" {
			return 0
		}
		return 1 + slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, text) })
	}
	logged := ""
	if f.line > 0 {
		logged = " " + location(path.Base(f.file), f.line) + ":"
	}
	// A reason can have been cut short.
	reason := strings.TrimSuffix(oneLine(f.reason), "...")
	output.Line = cmp.Or(firstWith(logged), firstWith(reason), len(lines))
	return output
}

// explainedOutput is failureOutput, preceded by the reason unless the output contains it.
func explainedOutput(f finding) *pageOutput {
	output := failureOutput(f)
	if output == nil {
		return plainOutput(f.reason)
	}
	if !strings.Contains(f.output, f.reason) {
		output.Text = oneLine(f.reason) + "\n" + output.Text
		output.Line++
	}
	return output
}

func pageRows(run *result.Run, causeOfRow map[any]int) (template.JS, error) {
	suites := []pageSuite{}
	for _, tier := range run.Tiers {
		for _, suite := range suitesOf(tier) {
			if len(suite.Problems)+len(suite.Tests) > 0 {
				suites = append(suites, pageSuiteOf(tier.ID, suite, causeOfRow))
			}
		}
	}
	// The encoder escapes the "<" by which a test's text could end the script element.
	data, err := json.Marshal(suites)
	return template.JS(escapeCommandsInJSON(string(data))), err
}

func pageSuiteOf(tier result.TierID, suite *result.Suite, causeOfRow map[any]int) pageSuite {
	out := pageSuite{Tier: oneLine(tier.String()), Name: oneLine(suite.Name), Cached: suite.Cached}
	out.Flat = !slices.ContainsFunc(suite.Tests, func(test *result.Test) bool { return test.Parent != "" })
	for i, p := range suite.Problems {
		detail := pageDetail{
			Cause:    causeOfRow[&suite.Problems[i]],
			Reason:   oneLine(p.Reason),
			Location: oneLine(location(p.File, p.Line)),
			Output:   failureOutput(finding{reason: p.Reason, output: p.Output, file: p.File, line: p.Line}),
			Rerun:    printable(p.RerunCommand()),
		}
		out.Rows = append(out.Rows, []any{"[" + oneLine(p.Stage) + "]", result.Fail, 0, detail})
	}
	_, parents := splitFindings(suite)
	isParent := map[any]bool{}
	for _, f := range parents {
		isParent[f.row] = true
	}
	for _, test := range suite.Tests {
		row := []any{oneLine(test.Name), test.Verdict, test.Elapsed.Milliseconds()}
		if test.Verdict != result.Pass || test.Output != "" {
			detail := testDetail(test)
			detail.Cause = causeOfRow[test]
			if isParent[test] {
				detail.Reason = "a subtest failed"
			}
			row = append(row, detail)
		}
		out.Rows = append(out.Rows, row)
	}
	return out
}

func testDetail(test *result.Test) pageDetail {
	detail := pageDetail{
		Reason:   oneLine(test.Reason),
		Location: oneLine(location(test.File, test.Line)),
		Rerun:    printable(test.RerunCommand()),
		Notes:    remarksOf(test.Notes, test.RerunCommand()),
	}
	if test.Verdict.Red() {
		f := finding{reason: test.Reason, output: test.Output, file: test.File, line: test.Line}
		detail.Output = failureOutput(f)
	} else {
		detail.Output = plainOutput(test.Output)
	}
	if test.Stress != nil {
		detail.Reason = strings.TrimSpace(detail.Reason + " (" + failureRate(test.Stress) + ")")
	}
	for _, failure := range test.Failures {
		output := explainedOutput(finding{reason: failure.Reason, output: failure.Output})
		detail.Attempts = append(detail.Attempts, cmp.Or(output, &pageOutput{}))
	}
	return detail
}
