package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

var (
	//go:embed page/page.html
	pageTemplate string
	//go:embed page/coverage.html
	coverageTemplate string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/common.js
	commonScript string
	//go:embed page/address.js
	addressScript string
	//go:embed page/table.js
	tableScript string
	//go:embed page/chart.js
	chartScript string
	//go:embed page/main.js
	mainScript string
)

func pageScript() string {
	return commonScript + addressScript + tableScript + chartScript + mainScript
}

// page is what the template shows. All but the table of tests is there without a script.
type page struct {
	Verdict, Tone, Counts, Elapsed, Started, Coverage string

	CauseLists []causeList
	Tiers      []pageTier
	Timeline   *chart
	Slowest    []slowTest
	Pyramid    *pageCoverage

	Style      template.CSS
	Script     template.JS
	ScriptHash string
	Rows       template.JS
}

type pageTier struct {
	Name, Status, Tone, Counts, Build, Test, Budget string
	// Cached says how much of the test time was measured in earlier runs, if any.
	Cached string
	// Used is the share of the budget in percent, at most 100.
	Used float64
	Over bool
}

type slowTest struct {
	Suite, Name, Time string
	// Share is of the slowest test's time, in percent.
	Share        float64
	Over, Cached bool
	elapsed      time.Duration
}

// writeHTML writes one page that needs no other file.
func writeHTML(w io.Writer, run *result.Run) error {
	layout, err := template.New("page").Parse(pageTemplate + coverageTemplate)
	if err != nil {
		return err
	}
	lists, causeOfRow := causeLists(run)
	rows, err := pageRows(run, causeOfRow)
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(pageScript()))
	p := page{
		Elapsed: formatDuration(run.Elapsed), Started: run.Started.UTC().Format("2 Jan 2006, 15:04 UTC"),
		CauseLists: lists, Timeline: chartOf(run), Slowest: slowestTests(run), Pyramid: pageCoverageOf(run),
		Style: template.CSS(pageStyle), Script: template.JS(pageScript()), Rows: rows,
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	p.Verdict, p.Counts = verdictOf(run)
	p.Tone = toneOf(p.Verdict)
	if run.Summary().Outcome != result.OutcomePassed {
		p.Tone = "bad"
	}
	if run.Coverage != nil {
		p.Coverage = coverageText(run.Coverage.Share)
	}
	for _, tier := range run.Tiers {
		p.Tiers = append(p.Tiers, pageTierOf(tier))
	}
	out := bufio.NewWriter(w)
	if err := layout.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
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
	row.Cached = cachedShare(tier)
	if budget := tier.Budget.Suite; budget > 0 {
		share := 100 * float64(tier.TestTime) / float64(budget)
		row.Budget = fmt.Sprintf("%.0f%% of %s", share, formatLimit(budget))
		row.Used = min(100, share)
		row.Over = share > 100
	}
	return row
}

func cachedShare(tier *result.Tier) string {
	cached := 0
	withTests := 0
	for _, suite := range tier.Suites {
		if len(suite.Tests) == 0 {
			continue
		}
		withTests++
		if suite.Cached {
			cached++
		}
	}
	switch cached {
	case 0:
		return ""
	case withTests:
		return "cached"
	}
	return fmt.Sprintf("%d of %d suites cached", cached, withTests)
}

func slowestTests(run *result.Run) (slowest []slowTest) {
	const most = 10
	for _, tier := range run.Tiers {
		for suite, test := range tier.Rows() {
			if test.Parent == "" && test.Elapsed >= 10*time.Millisecond {
				over := result.Timing{Elapsed: test.Elapsed, Limit: tier.Budget.Test}.Over()
				slowest = append(slowest, slowTest{
					Suite: suite.Name, Name: test.Name, Over: over, Cached: suite.Cached, elapsed: test.Elapsed,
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
