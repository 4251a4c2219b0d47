package report

import (
	"io"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// coveredRun passes its tests, and misses a gate. Its file has a name and a line that look like markup.
func coveredRun() *result.Run {
	file := result.FileCoverage{
		Path:     "cart/<b>&.go",
		Package:  "example.test/shop/cart",
		Share:    result.Share{Statements: 6, Covered: 3},
		SlowOnly: 1,
		Blocks: []result.Block{
			{StartLine: 3, EndLine: 5, Statements: 2, Tiers: 0b01},
			{StartLine: 5, EndLine: 8, Statements: 3},
			{StartLine: 9, EndLine: 9, Statements: 1, Tiers: 0b10},
		},
		Changed: []result.Statement{
			{Line: 4, EndLine: 4, Covered: true},
			{Line: 6, EndLine: 6, Text: `log("</pre><script>")`},
			{Line: 7, EndLine: 7, Text: "return nil"},
		},
	}
	pyramid := &result.Pyramid{
		Tiers:   []result.TierCoverage{{Name: "unit", Covered: 2, Only: 2}, {Name: "script", Covered: 1, Only: 1}},
		Files:   []result.FileCoverage{file},
		Changed: &result.ChangedCoverage{Ref: "main", Share: result.Share{Statements: 3, Covered: 1}},
		Lost:    []string{"example.test/shop/cmd/shop, started by script.services.api"},
		Gates: []result.Gate{
			{Key: result.GateTotal, Min: 80, Status: result.GateNotJudged, Reason: "the run is partial"},
			{Key: result.GateChanged, Min: 90, Status: result.GateMissed},
		},
	}
	return &result.Run{
		Started:  sampleRun().Started,
		Tiers:    []*result.Tier{{ID: result.TierID{Tier: "unit"}, Status: result.StatusPass}},
		Coverage: &result.Coverage{Share: file.Share, Pyramid: pyramid},
	}
}

func rendered(t *testing.T, write func(io.Writer, *result.Run) error, run *result.Run) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out, run); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCoverageMatchesItsGoldenFiles(t *testing.T) {
	annotate := func(w io.Writer, run *result.Run) error { return (&Actions{Out: w}).Report(run) }
	wantGolden(t, "covered-cobertura", rendered(t, writeCobertura, coveredRun()))
	wantGolden(t, "covered-markdown", rendered(t, writeMarkdown, coveredRun()))
	wantGolden(t, "covered-annotations", rendered(t, annotate, coveredRun()))
}

func TestThePageListsFilesAndKeepsSourceAsText(t *testing.T) {
	page := rendered(t, writeHTML, coveredRun())
	for _, want := range []string{"LOW COVERAGE", "&lt;b&gt;&amp;.go", "&lt;/pre&gt;&lt;script&gt;", "1 only by a"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestAMissIsNeverRoundedUpToItsGate(t *testing.T) {
	run := coveredRun()
	run.Pyramid().Changed.Share = result.Share{Statements: 10_000, Covered: 8_999}
	if got := gateProblems(run)[0].Reason; !strings.Contains(got, "89.9%") {
		t.Error(got)
	}
}
