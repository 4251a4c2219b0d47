package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

var (
	//go:embed page/page.html
	pageTemplate string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/page.js
	pageScript string
)

// page is what the template shows. All but the table of tests is there without a script.
type page struct {
	Verdict, Tone, Counts, Elapsed, Started, Coverage string

	Causes     []pageCause
	MoreCauses int
	Tiers      []pageTier
	Timeline   *chart
	Slowest    []slowTest

	Style      template.CSS
	Script     template.JS
	ScriptHash string
	Rows       template.JS
}

type pageCause struct {
	Count                                                    int
	Tone, Headline, Affected, Title, Location, Output, Rerun string
}

type pageTier struct {
	Name, Status, Tone, Counts, Build, Test, Budget string
	// Used is the share of the budget in percent, at most 100.
	Used float64
	Over bool
}

type slowTest struct {
	Suite, Name, Time string
	// Share is of the slowest test's time, in percent.
	Share   float64
	Over    bool
	elapsed time.Duration
}

// writeHTML writes one page that needs no other file.
func writeHTML(w io.Writer, run *result.Run) error {
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	rows, err := pageRows(run)
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(pageScript))
	p := page{
		Elapsed: formatDuration(run.Elapsed), Started: run.Started.UTC().Format("2 Jan 2006, 15:04 UTC"),
		Timeline: chartOf(run.TimelinesOrSuites()), Slowest: slowestTests(run),
		Style: template.CSS(pageStyle), Script: template.JS(pageScript), Rows: rows,
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	p.Verdict, p.Counts = verdictOf(run)
	p.Tone = toneOf(p.Verdict)
	if run.Summary().Outcome != result.OutcomePassed {
		p.Tone = "bad"
	}
	if run.Coverage != nil {
		p.Coverage = coverageText(run.Coverage)
	}
	const mostCauses = 200
	p.Causes = pageCauses(run)
	p.MoreCauses = max(0, len(p.Causes)-mostCauses)
	p.Causes = p.Causes[:min(mostCauses, len(p.Causes))]
	for _, tier := range run.Tiers {
		p.Tiers = append(p.Tiers, pageTierOf(tier))
	}
	out := bufio.NewWriter(w)
	if err := layout.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

func pageCauses(run *result.Run) (causes []pageCause) {
	for _, p := range runProblems(run) {
		causes = append(causes, pageCause{Tone: "bad", Headline: oneLine(p.Reason), Output: p.Output})
	}
	for _, c := range commonestFirst(causesOf(run)) {
		causes = append(causes, pageCause{
			Count: len(c.members), Tone: toneOf(c.label()), Headline: c.headline(),
			Affected: oneLine(c.affected()), Title: oneLine(c.title), Location: oneLine(location(c.file, c.line)),
			Output: printable(explanation(c.reason, c.output)), Rerun: printable(c.rerun),
		})
	}
	if len(causes) == 0 {
		for _, s := range notRunSections(run) {
			causes = append(causes, pageCause{Tone: "bad", Headline: oneLine(s.title), Output: printable(s.text())})
		}
	}
	return causes
}

func pageTierOf(tier *result.Tier) pageTier {
	status := oneLine(statusWord(tier.Status))
	row := pageTier{Name: oneLine(tier.ID.String()), Status: status, Tone: toneOf(status)}
	row.Counts = cmp.Or(formatCounts(tier.Counts), oneLine(tier.Note))
	if tier.Status == result.StatusAbsent || tier.Status == result.StatusNotRun {
		return row
	}
	row.Build = formatDuration(tier.BuildTime)
	row.Test = formatDuration(tier.TestTime)
	if budget := tier.Budget.Suite; budget > 0 {
		share := 100 * float64(tier.TestTime) / float64(budget)
		row.Budget = fmt.Sprintf("%.0f%% of %s", share, formatLimit(budget))
		row.Used = min(100, share)
		row.Over = share > 100
	}
	return row
}

func slowestTests(run *result.Run) (slowest []slowTest) {
	const most = 10
	for _, tier := range run.Tiers {
		for suite, test := range tier.Rows() {
			if test.Parent == "" && test.Elapsed >= 10*time.Millisecond {
				over := result.Timing{Elapsed: test.Elapsed, Limit: tier.Budget.Test}.Over()
				slowest = append(slowest, slowTest{
					Suite: suite.Name, Name: test.Name, Over: over, elapsed: test.Elapsed,
				})
			}
		}
	}
	slices.SortStableFunc(slowest, func(a, b slowTest) int { return cmp.Compare(b.elapsed, a.elapsed) })
	slowest = slowest[:min(most, len(slowest))]
	for i := range slowest {
		test := &slowest[i]
		test.Suite = oneLine(test.Suite)
		test.Name = oneLine(test.Name)
		test.Time = formatDuration(test.elapsed)
		test.Share = 100 * float64(test.elapsed) / float64(slowest[0].elapsed)
	}
	return slowest
}

// pageSuite and pageDetail are the table's data, which page.js reads. A row is a
// list of name, verdict, milliseconds and perhaps a detail, since there can be so many.
type pageSuite struct {
	Tier   string  `json:"tier"`
	Name   string  `json:"name"`
	Cached bool    `json:"cached,omitempty"`
	Rows   [][]any `json:"rows"`
}

type pageDetail struct {
	Reason   string   `json:"reason,omitempty"`
	Place    string   `json:"place,omitempty"`
	Output   string   `json:"output,omitempty"`
	Rerun    string   `json:"rerun,omitempty"`
	Attempts []string `json:"attempts,omitempty"`
}

func pageRows(run *result.Run) (template.JS, error) {
	suites := []pageSuite{}
	for _, tier := range run.Tiers {
		for _, suite := range suitesOf(tier) {
			out := pageSuite{Tier: oneLine(tier.ID.String()), Name: oneLine(suite.Name), Cached: suite.Cached}
			for _, p := range suite.Problems {
				detail := pageDetail{
					Reason: oneLine(p.Reason), Place: oneLine(location(p.File, p.Line)),
					Output: printable(p.Output), Rerun: printable(p.RerunCommand()),
				}
				out.Rows = append(out.Rows, []any{"[" + oneLine(p.Stage) + "]", result.Fail, 0, detail})
			}
			for _, test := range suite.Tests {
				out.Rows = append(out.Rows, pageRow(test))
			}
			if len(out.Rows) > 0 {
				suites = append(suites, out)
			}
		}
	}
	// The encoder escapes the "<" by which a test's text could end the script element.
	data, err := json.Marshal(suites)
	return template.JS(escapeCommandsInJSON(string(data))), err
}

func pageRow(test *result.Test) []any {
	row := []any{oneLine(test.Name), test.Verdict, test.Elapsed.Milliseconds()}
	if test.Verdict == result.Pass && test.Output == "" {
		return row
	}
	detail := pageDetail{
		Reason: oneLine(test.Reason), Place: oneLine(location(test.File, test.Line)),
		Output: printable(test.Output), Rerun: printable(test.RerunCommand()),
	}
	if test.Stress != nil {
		detail.Reason = strings.TrimSpace(detail.Reason + " (" + failureRate(test.Stress) + ")")
	}
	for _, failure := range test.Failures {
		detail.Attempts = append(detail.Attempts, printable(explanation(failure.Reason, failure.Output)))
	}
	return append(row, detail)
}
