package report

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"charm.land/lipgloss/v2"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func runOf(tier string, tests ...*result.Test) *result.Run {
	var id result.TierID
	_ = id.UnmarshalText([]byte(tier))
	outcome := &result.Tier{
		ID: id, ListsTests: id.Tier == "script" || id.Tier == "e2e", TestTime: 90 * time.Second,
		Budget: result.Budget{Suite: time.Minute, Test: time.Second},
		Suites: []*result.Suite{{Name: "p", Tests: tests}},
	}
	outcome.Judge(result.Policy{}, result.StatusNoTests)
	return &result.Run{Tiers: []*result.Tier{outcome, {ID: result.TierID{Tier: "e2e"}, Status: result.StatusAbsent}}}
}

// runSaying puts text in every place that a test controls.
func runSaying(text string) *result.Run {
	return runOf("unit",
		&result.Test{
			Name: text, Verdict: result.Fail, Reason: text, Output: text, File: text, RerunText: text,
			Elapsed: time.Hour,
		},
		&result.Test{Name: text, Verdict: result.Skip, Reason: text})
}

var hostile = rapid.Map(rapid.SliceOfN(rapid.SampledFrom([]string{
	"\n", "\r", " ", "```", "<b>", "]]>", "&", "|", "# ", "::error::", "##[group]", "%0A", ",", "\x00", "\x1b[2J",
	"\x1b[31m", "\xff", "\ufffe", "é",
}), 1, 8), func(parts []string) string { return strings.Join(parts, "") })

func checkJUnit(t rapid.TB, text string) {
	var out strings.Builder
	var parsed struct {
		Cases []junitCase `xml:"testsuite>testcase"`
	}
	if err := writeJUnit(&out, runSaying(text)); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(out.String()), &parsed); err != nil {
		t.Fatal(err)
	}
	if cases := parsed.Cases; len(cases) != 2 || cases[0].Failure == nil || cases[0].Name != printable(text) {
		t.Fatalf("read back as %+v", cases)
	}
}

func TestTextStaysTextInJUnit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkJUnit(t, hostile.Draw(t, "text")) })
}

func TestJUnitKeepsTheSuitesOfProfilesApart(t *testing.T) {
	for tier, want := range map[string]string{
		"unit":        `<testsuite name="p" `,
		"unit (race)": `<testsuite name="p (race)" `,
	} {
		var out strings.Builder
		err := writeJUnit(&out, runOf(tier, &result.Test{Name: "TestA", Verdict: result.Pass}))
		got := out.String()
		if err != nil || !strings.Contains(got, want) || !strings.Contains(got, `classname="p" name="TestA"`) {
			t.Errorf("%s: %v\n%s", tier, err, got)
		}
	}
}

func FuzzJUnit(f *testing.F) {
	f.Add("]]>\x00\xed\xa0\x80")
	f.Fuzz(func(t *testing.T, text string) { checkJUnit(t, text) })
}

func TestJSONIsWhatThePlainEncoderWouldWrite(t *testing.T) {
	run := runSaying("null}")
	run.Tiers[1].Suites = []*result.Suite{{Tests: []*result.Test{}}, {Tests: []*result.Test{{}}}}
	var written, got bytes.Buffer
	want, _ := json.Marshal(run)
	err := errors.Join(writeJSON(&written, run), json.Compact(&got, written.Bytes()))
	if err != nil || got.String() != string(want) {
		t.Errorf("%v:\n%s", err, written.String())
	}
}

func TestTextStaysTextInMarkdown(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		fence := ""
		headings := 0
		for line := range strings.SplitSeq(markdown(runSaying(hostile.Draw(t, "text"))), "\n") {
			switch {
			case fence != "":
				if strings.HasPrefix(strings.TrimSpace(line), fence) {
					fence = ""
				}
			case strings.HasPrefix(line, "```"):
				fence = backticks.FindString(line)
			case strings.Contains(line, "<"):
				t.Fatalf("raw HTML: %q", line)
			case strings.HasPrefix(line, "#"):
				headings++
			}
		}
		if fence != "" || headings != 4 {
			t.Fatalf("%d headings, and the fence %q is open", headings, fence)
		}
	})
}

func TestAScriptsMarkdownCannotSwallowTheNext(t *testing.T) {
	got := markdown(runOf("script", &result.Test{
		Name: "a_test.sh", Verdict: result.Pass, Markdown: "**ok** `<b>` <!--\n````\n<i>",
	}))
	if want := "**ok** `<b>` &lt;!--\n````\n<i>\n````\n"; !strings.Contains(got, want) {
		t.Error(got)
	}
}

func consoleOn(out *strings.Builder, terminal Terminal, width int) *Console {
	terminal.Out = out
	terminal.Size = func() (int, int) { return width, 24 }
	c := &Console{terminal: terminal, style: terminal.palette(), lastPrint: time.Now()}
	c.progress.reset("")
	return c
}

var workflowCommand = regexp.MustCompile(`(?m)^\s*::`)

func TestOnlyAnnotationsAreWorkflowCommands(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var out strings.Builder
		text := hostile.Draw(t, "text")
		c := consoleOn(&out, Terminal{Actions: true}, 80)
		for _, piece := range []string{":", ":warning::", text} {
			c.Handle(result.Event{Kind: result.Printed, Suite: "p", Output: []byte(piece), Show: true})
		}
		c.Handle(result.Event{Kind: result.RunFinished, Run: runSaying(text)})
		got := out.String()
		if workflowCommand.MatchString(got) || strings.Contains(got, "##[") || strings.ContainsAny(got, "\x1b\r") {
			t.Fatalf("the console wrote %q", got)
		}
		out.Reset()
		err := (&Actions{Out: &out}).Report(runSaying(text))
		if err != nil || strings.Count(out.String(), "\n") != 1 || strings.Contains(out.String(), "\r") {
			t.Fatalf("%v: the annotation is %q", err, out.String())
		}
	})
}

func TestTheBudgetTableFitsTheTerminal(t *testing.T) {
	run := runOf("integration", &result.Test{Verdict: result.Flaky}, &result.Test{Verdict: result.NotRun})
	for _, width := range []int{40, 60, 80, 100, 200} {
		got := budgetTable(run, Terminal{Colour: true}.palette(), width, true)
		if lipgloss.Width(got) > width || !strings.Contains(got, "150% of 60s OVER") ||
			!strings.Contains(got, "ABSENT") {
			t.Errorf("at %d columns:\n%s", width, got)
		}
	}
}

func startSlowTest(c *Console) {
	for _, e := range []result.Event{
		{Kind: result.TierStarted, Tier: &result.Tier{ID: result.TierID{Tier: "unit"}}},
		{Kind: result.Planned, Jobs: []string{"p", "q"}},
		{Kind: result.TestFinished, Row: &result.Test{Verdict: result.Pass}}, {Kind: result.SuiteStarted, Suite: "p"},
		{Kind: result.TestStarted, Suite: "p", Test: "TestSlow"},
		{Kind: result.TestStarted, Suite: "p", Test: "TestSlow/part"},
	} {
		c.Handle(e)
	}
	for running := range c.progress.running {
		c.progress.running[running] = time.Now().Add(-time.Hour)
	}
}

func TestAPipeGetsAHeartbeatOnlyDuringSilence(t *testing.T) {
	var out strings.Builder
	c := consoleOn(&out, Terminal{}, 80)
	startSlowTest(c)
	c.tick()
	c.lastPrint = time.Now().Add(-heartbeatAfter)
	c.tick()
	c.tick()
	want := regexp.MustCompile(`^plextest unit\nstill running: unit  \w+  0/2 done  1 passed; 1h\w+ TestSlow/part p\n$`)
	if !want.MatchString(out.String()) {
		t.Errorf("%q", out.String())
	}
}

func TestLiveProgressIsErasedBeforeALine(t *testing.T) {
	var out strings.Builder
	c := consoleOn(&out, Terminal{Live: true}, 20)
	startSlowTest(c)
	out.Reset()
	c.tick()
	if drawn := out.String(); strings.Count(drawn, "\n") != 2 || lipgloss.Width(drawn) >= 20 {
		t.Errorf("drew %q", drawn)
	}
	out.Reset()
	c.Handle(result.Event{Kind: result.Noted, Text: "hello"})
	if out.String() != "\r\x1b[2A\x1b[Jhello\n" {
		t.Errorf("%q", out.String())
	}
}

func TestAParentIsListedOnlyIfItHasSomethingToSay(t *testing.T) {
	for output, want := range map[string]int{"": 1, "the fixture's log": 2} {
		run := runOf("unit",
			&result.Test{Name: "A", Verdict: result.Fail, Output: output},
			&result.Test{Name: "A/x/y", Parent: "A", Verdict: result.Fail})
		if got := len(findings(run.Tiers[0])); got != want {
			t.Errorf("with output %q: %d findings", output, got)
		}
	}
}

func markdown(run *result.Run) string {
	var out strings.Builder
	_ = writeMarkdown(&out, run)
	return out.String()
}

func TestAStepSummaryStaysWithinItsLimit(t *testing.T) {
	failure := func(text string) *result.Test {
		return &result.Test{Name: "A", Verdict: result.Fail, Output: strings.Repeat(text, 1000)}
	}
	var out strings.Builder
	if err := writeMarkdownWithin(&out, runOf("unit", failure("x"), failure("y"), failure("z")), 2000); err != nil ||
		out.Len() > 2000 || !strings.HasSuffix(out.String(), "2 more did not fit here; see the log.\n") {
		t.Errorf("%v:\n%s", err, out.String())
	}
}
