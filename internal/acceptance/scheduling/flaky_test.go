//go:build integration

package scheduling

import (
	"regexp"
	"strings"
	"testing"

	"mvdan.cc/sh/v3/shell"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// printed returns the arguments of the first plextest command after a label.
func printed(t *testing.T, o Outcome, label string) []string {
	t.Helper()
	match := regexp.MustCompile(label + ` plextest (.*)`).FindStringSubmatch(o.Output)
	if match == nil {
		t.Fatalf("no command after %q in:\n%s", label, o.Output)
	}
	args, err := shell.Fields(match[1], nil)
	Must(t, err)
	return args
}

func TestOrderIsToldFromChance(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("lamp/lamp_test.go", "", `
var lit, fused bool

func TestWires(t *testing.T) { lit = true }

func TestOverloads(t *testing.T) { fused = true }

func TestDusts(t *testing.T) {}

func TestGlows(t *testing.T) {
	if fused {
		t.Fatal("the fuse has blown")
	}
}

func TestReads(t *testing.T) {
	if !lit {
		t.Fatal("it is dark")
	}
}`))
	const culprit = "TestGlows fails after TestOverloads"
	plain := r.Run("unit").Exits(1)
	r.Run(printed(t, plain, "rerun:")...).Exits(0)
	r.Run(printed(t, plain, " run:")...).Exits(1).Shows("the fuse has blown")
	doubt := r.Run("unit", "--failed").Exits(0).Shows("proves little")
	bisected := r.Run(printed(t, doubt, "from chance:")...).Exits(1).Shows(culprit)
	r.Run(printed(t, bisected, "rerun:")...).Exits(1).Shows("1 passed, 1 failed")
	r.Run("unit", "--failed", "--bisect").Exits(1).Shows(culprit)
	r.Run("unit", "--retries=1").Exits(1).Shows(culprit).Hides("FLAKY")

	const setter = "TestReads passes only after TestWires"
	alone := r.Run("unit", "--bisect", "--", "-run=Reads").Exits(1).Shows(setter)
	r.Run(printed(t, alone, " run:")...).Exits(0).Shows("2 passed")
	// Every other order fails, so one of these rounds does.
	shuffled := r.Run("unit", "--stress=30", "--", "-shuffle=on", "-skip=Glows").Exits(1)
	again := printed(t, shuffled, "rerun:")
	r.Run(again...).Exits(1).Shows("it is dark").Hides("-shuffle=on")
	r.Run(append([]string{"unit", "--bisect"}, again[1:]...)...).Exits(1).Shows(setter)
}

func TestEachTrialGetsBeforeEach(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`-- plextest.yaml --
integration: {packages: [./store], before_each: [rm -f ../row]}
`+TestFile("store/store_test.go", "os", `
func TestInserts(t *testing.T) { os.WriteFile("../../row", nil, 0o666) }

func TestOpens(t *testing.T) {}

func TestCounts(t *testing.T) {
	if _, err := os.Stat("../../row"); err == nil {
		t.Fatal("the table is not empty")
	}
}`))
	r.Run("integration", "--bisect").Exits(1).Shows("TestCounts fails after TestInserts")
}

func TestFlakyRanksWhatWasNotMendedAndItsEntriesWork(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- q/testdata/want --\nwrong\n"+Passing("other/other_test.go", "TestOther")+
		TestFile("q/q_test.go", "os", `
func TestCompares(t *testing.T) {
	if data, _ := os.ReadFile("testdata/want"); string(data) != "right" {
		t.Fatal("a stale file")
	}
}

func TestDrains(t *testing.T) {
	t.Run("at once", func(t *testing.T) {
		if os.Getenv("LUCK") == "bad" {
			t.Fatal("left: {1, 2}")
		}
	})
}`))
	r.CommitAll()
	run := func(luck, file string) Outcome {
		r.Setenv("LUCK=" + luck)
		return r.Run("unit", "./q", "--json", "../"+file, "--", "-count=1")
	}
	r.Run("flaky").Exits(0).Shows("No run is on record")
	run("good", "1.json").Exits(1)
	r.Write("q/testdata/want", "right")
	run("good", "2.json").Exits(0)
	r.Add(Passing("other/other_test.go", "TestRenamed"))
	run("bad", "3.json").Exits(1).Hides("known to be flaky")
	run("bad", "4.json").Exits(1).Shows("TestDrains/at_once is known to be flaky")

	ranking := r.Run("flaky").Exits(0).Shows("50.0%", "failed 2 of 4 runs", "left: {1, 2}").Hides("TestCompares")
	r.Run("flaky", "../4.json", "../1.json", "../2.json", "--markdown=../f.md", "--json=../f.json").Exits(0).
		Shows("failed 1 of 3 runs")
	if !strings.Contains(r.Read("../f.md"), "| 1 of 3 |") || !strings.Contains(r.Read("../f.json"), `"attempts": 3`) {
		t.Errorf("%s\n%s", r.Read("../f.md"), r.Read("../f.json"))
	}
	r.Run("flaky", "--json", "../1.json", "../2.json").Exits(2).Shows("holds a saved result")

	entries := ranking.Output[strings.Index(ranking.Output, "quarantine:"):]
	r.Write("plextest.yaml", entries)
	r.Run("check", "--rule=quarantine").Exits(0)
	for range 2 {
		r.Run("unit", "./q", "--fail-fast").Exits(0).Shows("2 quarantined").Hides(CachedMark)
	}
	r.Run("flaky").Exits(0).Shows("still needed").Hides("to paste")
	r.Write("plextest.yaml", regexp.MustCompile(`until: [\d-]+`).ReplaceAllString(entries, "until: 2020-01-01"))
	r.Run("unit", "./q").Exits(1).Shows("ended on 2020-01-01")
	r.Run("flaky").Exits(0).Shows("can go")
}

func TestAQuarantinedSubtestHidesNothingElse(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`-- plextest.yaml --
quarantine:
  - {package: ., test: TestLogs/a+b, reason: r, until: 2999-01-01}
  - {package: ., test: TestFailsItself/x, reason: r, until: 2999-01-01}
  - {package: ., test: TestPanics/x, reason: r, until: 2999-01-01}
`+TestFile("shop_test.go", "", `
func TestLogs(t *testing.T) {
	t.Log("starting")
	t.Run("a+b", func(t *testing.T) { t.Fail() })
	t.Run("c", func(t *testing.T) {})
}

func TestFailsItself(t *testing.T) {
	t.Run("x", func(t *testing.T) { t.Fail() })
	t.Fail()
}

func TestPanics(t *testing.T) {
	t.Run("x", func(t *testing.T) { panic(1) })
	t.Run("y", func(t *testing.T) { t.Fail() })
}`))
	o, run := r.RunJSON("unit", "--", "-failfast")
	o.Exits(1)
	WantVerdicts(t, run, "TestLogs=quarantined", "TestLogs/a+b=quarantined", "TestLogs/c=pass",
		"TestFailsItself=fail", "TestFailsItself/x=quarantined",
		"TestPanics=fail", "TestPanics/x=quarantined", "TestPanics/y=fail")
}
