package report

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/result"
)

var update = flag.Bool("update", false, "rewrite the golden files in testdata")

func wantGolden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name+".golden")
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if diff := cmp.Diff(string(want), got); err != nil || diff != "" {
		t.Errorf("%s differs; if that is meant, run go test ./internal/report -update: %v\n%s", path, err, diff)
	}
}

// sampleRun has every verdict, and something for each section of a report.
func sampleRun() *result.Run {
	const ms = time.Millisecond
	started := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	cart := &result.Suite{Name: "example.test/shop/cart", Started: started, Elapsed: 2600 * ms, Tests: []*result.Test{
		{Name: "TestAdd", Verdict: result.Pass, Elapsed: 2400 * ms, Usual: 200 * ms},
		{Name: "TestTotal", Verdict: result.Fail, Elapsed: 20 * ms},
		{
			Name: "TestTotal/with_tax", Parent: "TestTotal", Verdict: result.Fail, Elapsed: 10 * ms,
			File: "cart/cart_test.go", Line: 31,
			Output:    "    cart_test.go:31: total is <12>, want \"13\" & no less\n",
			RerunText: "plextest unit ./cart -- -run '^TestTotal$'",
		},
		{
			Name: "TestLock", Verdict: result.Flaky, Elapsed: 30 * ms,
			Failures: []result.Failure{{Output: "    lock_test.go:9: still held\n", Elapsed: 40 * ms}},
		},
		{Name: "TestPrinter", Verdict: result.Skip, Reason: "no printer"},
		{Name: "TestEmpty", Verdict: result.NotRun, Reason: result.ReasonFailFast},
	}}
	price := &result.Suite{
		Name: "example.test/shop/price", Elapsed: 120 * ms, Cached: true, Coverage: "81.5% of statements",
		Tests: []*result.Test{{Name: "TestRound", Verdict: result.Pass}},
	}
	draft := &result.Suite{Name: "example.test/shop/draft", Problems: []result.Problem{{
		Stage: "build", Reason: "does not compile", File: "draft/draft.go", Line: 4,
		Output: "draft/draft.go:4:2: undefined: missing\n",
	}}}
	store := &result.Suite{Name: "example.test/shop/store", Elapsed: 190 * time.Second, Tests: []*result.Test{{
		Name: "TestSave", Verdict: result.Pass, Elapsed: 189 * time.Second,
		Attrs: []result.Attr{{Key: "plextest.fixture.postgres", Value: "61s"}},
	}}}
	scripts := &result.Suite{Name: "scripts", Elapsed: 900 * ms, Tests: []*result.Test{
		{Name: "cli_test.sh", Verdict: result.Pass, Elapsed: 900 * ms, Markdown: "The **help** is shown.\n"},
	}}
	run := &result.Run{Version: result.FormatVersion, Started: started, Elapsed: 215 * time.Second, ExitCode: 1}
	run.Tiers = []*result.Tier{
		{
			ID: result.TierID{Tier: "unit"}, BuildTime: 4200 * ms, TestTime: 7300 * ms,
			Budget: result.Budget{Suite: time.Minute, Test: time.Second}, Suites: []*result.Suite{cart, price, draft},
		},
		{
			ID: result.TierID{Tier: "integration"}, BuildTime: 12 * time.Second, TestTime: 190 * time.Second,
			Budget: result.Budget{Suite: 3 * time.Minute, Fixture: time.Minute}, Suites: []*result.Suite{store},
		},
		{
			ID: result.TierID{Tier: "script"}, ListsTests: true, TestTime: 900 * ms,
			Budget: result.Budget{Test: time.Minute}, Suites: []*result.Suite{scripts},
		},
		{ID: result.TierID{Tier: "e2e"}, Note: "no Chainsaw test under tests/e2e"},
	}
	for _, tier := range run.Tiers {
		tier.Judge(run.Policy, result.StatusAbsent)
	}
	return run
}

// replay sends the events that would have led to a run.
func replay(run *result.Run, emit result.Sink) {
	for _, tier := range run.Tiers {
		if tier.Status == result.StatusAbsent {
			continue
		}
		emit(result.Event{Kind: result.TierStarted, Tier: tier})
		for _, suite := range tier.Suites {
			emit(result.Event{Kind: result.SuiteStarted, Suite: suite.Name})
			for _, test := range suite.Tests {
				if test.Verdict == result.NotRun {
					continue
				}
				emit(result.Event{Kind: result.TestStarted, Suite: suite.Name, Test: test.Name})
				for _, attr := range test.Attrs {
					emit(result.Event{Kind: result.TestAttr, Suite: suite.Name, Test: test.Name, Attr: attr})
				}
				emit(result.Event{
					Kind: result.Printed, Suite: suite.Name, Test: test.Name, Output: []byte(test.Output),
				})
				emit(result.Event{Kind: result.TestFinished, Suite: suite.Name, Test: test.Name, Row: test})
			}
			emit(result.Event{Kind: result.SuiteFinished, Suite: suite.Name, Part: suite})
		}
		emit(result.Event{Kind: result.TierFinished, Tier: tier})
	}
	emit(result.Event{Kind: result.RunFinished, Run: run})
}

func TestTheConsoleMatchesItsGoldenFiles(t *testing.T) {
	for _, c := range []struct {
		name     string
		terminal Terminal
		width    int
	}{
		{"wide", Terminal{Live: true, Colour: true}, 120},
		{"narrow", Terminal{Live: true}, 40},
		{"piped", Terminal{}, pipedWidth},
	} {
		var out strings.Builder
		replay(sampleRun(), consoleOn(&out, c.terminal, c.width).Handle)
		wantGolden(t, "console-"+c.name, out.String())
	}
}

// pageAssets keeps the golden page from repeating the files that it embeds.
var pageAssets = strings.NewReplacer(pageStyle, "page.css", pageScript(), "page.js")

var eventTime = regexp.MustCompile(`"Time":"[^"]+"`)

func TestEveryFormatMatchesItsGoldenFileAndIsRecognised(t *testing.T) {
	for _, format := range Formats {
		var out strings.Builder
		var err error
		if format.Stream == nil {
			err = format.Write(&out, sampleRun())
		} else {
			handle := format.Stream(&out)
			replay(sampleRun(), func(e result.Event) { err = handle(e) })
		}
		if err != nil {
			t.Fatal(err)
		}
		got := eventTime.ReplaceAllString(pageAssets.Replace(out.String()), `"Time":"2026-01-02T03:04:05Z"`)
		wantGolden(t, format.Key, got)
		if !IsReport(fileHolding(t, out.String())) {
			t.Errorf("a %s report is not recognised", format.Key)
		}
	}
}

func TestAnnotationsMatchTheirGoldenFile(t *testing.T) {
	var out strings.Builder
	if err := (&Actions{Out: &out, Workspace: "/workspace", Root: "/workspace/shop"}).Report(sampleRun()); err != nil {
		t.Fatal(err)
	}
	wantGolden(t, "annotations", out.String())
}
