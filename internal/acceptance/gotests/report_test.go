//go:build integration

package gotests

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

var mixed = GoMod + TestFile("cart/cart_test.go", "fmt", `
func TestAdds(t *testing.T) { t.Attr("owner", "till team") }

func TestTable(t *testing.T) {
	t.Run("fine", func(t *testing.T) { t.Parallel() })
	t.Run("it's $(odd)", func(t *testing.T) {
		t.Log("about to weigh")
		fmt.Println("::error::not a command")
		t.Error("100% too heavy")
	})
}

func TestOnSundays(t *testing.T)  { t.Skip("closed today") }
func TestOnHolidays(t *testing.T) { t.Skip("closed today") }`) + "-- bare/bare.go --\npackage bare\n"

func TestAFailureShowsItsPlaceAndARerunThatWorks(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, mixed)
	r.Cwd = "bare"
	o := r.Run("unit", "--", "-short").Exits(1).Hides("\x1b").
		Shows("at cart/cart_test.go:14", "100% too heavy", "2  closed today (TestOnSundays, TestOnHolidays)")
	rerun := regexp.MustCompile(`rerun: (.*)`).FindStringSubmatch(o.Output)[1]
	r.Setenv("PATH=" + filepath.Dir(Binary) + ":" + os.Getenv("PATH"))
	r.Tool("sh", "-c", rerun).Exits(1).Shows("FAIL: 1 passed, 2 failed\n")
	if !strings.Contains(rerun, "-short") {
		t.Errorf("%s drops the user's flag", rerun)
	}
}

func TestSkipsAndBudgetsFailOnlyWhenAsked(t *testing.T) {
	r := NewRepo(t,
		GoMod+TestFile("shop_test.go", "time", `func TestSlow(t *testing.T) { time.Sleep(100 * time.Millisecond) }
func TestClosed(t *testing.T) { t.Skip() }`))
	r.Write("plextest.yaml", "unit: {budget: {test: 50ms}}")
	r.Run("unit").Exits(0).Shows("Over the unit test budget of 50ms", "example.test/shop TestSlow")
	r.Run("unit", "--enforce-budgets").Exits(4).Shows(CachedMark, "OVER BUDGET")
	r.Run("unit", "--fail-on-skip", "--enforce-budgets").Exits(1)
	r.Setenv("PLEXTEST_UNIT_BUDGET_TEST=1h")
	r.Run("unit", "--enforce-budgets").Exits(0)
	r.Write("plextest.yaml", "unit:\n  budgit: {}")
	r.Run("unit").Exits(2).Shows("plextest.yaml:2", `"unit.budget"`)
}

func TestFailFast(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		GoMod+TestFile("shop_test.go", "", "func TestA(t *testing.T) { t.Fail() }\nfunc TestB(t *testing.T) {}"))
	o, run := r.RunJSON("unit", "--fail-fast")
	o.Exits(1).Shows("an earlier failure stopped the run")
	WantVerdicts(t, run, "TestA=fail", "TestB=not_run")
}

func TestGitHubActions(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, mixed)
	r.Write("../summary.md", "earlier step\n")
	r.Setenv("GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+filepath.Dir(r.Dir),
		"GITHUB_STEP_SUMMARY="+r.Path("../summary.md"))
	o := r.Run("unit", "--", "-v").Exits(1).Shows("::error file=repo/cart/cart_test.go,line=14,", "100%25 too heavy")
	if commands := regexp.MustCompile(`(?m)^\s*::`).FindAllString(o.Stdout, -1); len(commands) != 1 {
		t.Errorf("%d lines are workflow commands, want 1:\n%s", len(commands), o.Stdout)
	}
	if summary := r.Read("../summary.md"); !strings.HasPrefix(summary, "earlier step\n# plextest: FAIL") {
		t.Errorf("summary:\n%s", summary)
	}
}

// goActions returns each package's and test's actions, and its output apart.
func goActions(t *testing.T, stream string) map[string]string {
	actions := map[string]string{}
	for line := range strings.Lines(stream) {
		var e struct{ Action, Package, Test, Output, Key, Value string }
		Must(t, json.Unmarshal([]byte(line), &e))
		if e.Action != "output" {
			actions[e.Package+" "+e.Test] += e.Action + e.Key + e.Value + " "
		} else if e.Test != "" {
			actions[e.Test+" output"] += regexp.MustCompile(`\d\.\d+s`).ReplaceAllString(e.Output, "")
		}
	}
	return actions
}

func TestGoJSONStreamAgreesWithGoTest(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, mixed+"-- broken/b_test.go --\npackage broken\n\nvar _ = missing\n")
	want := goActions(t, r.Tool("go", "test", "-json", "./...").Exits(1).Stdout)
	got := goActions(t, r.Run("unit", "--", "-json").Exits(1).Stdout)
	delete(want, " ")
	delete(got, " ")
	if !maps.Equal(got, want) {
		t.Errorf("plextest: %q\ngo test:  %q", got, want)
	}
}

func TestAReportThatCannotBeWrittenStopsTheRunEarly(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, mixed)
	r.Run("unit", "--junit", "go.mod/junit.xml").Exits(2).Shows("--junit: cannot write").Hides("plextest unit")
	r.Run("unit", "--junit", "out", "--json", "out").Exits(2).Shows("both go to")
}

func TestTheWholeOutputIsKeptOnDisk(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "fmt", `func TestLoud(t *testing.T) {
	for i := range 200000 {
		fmt.Println("line", i)
	}
	t.Fail()
}`))
	o := r.Run("unit").Exits(1).Shows("line 0\n", "line 199999\n", "bytes left out").Hides("line 100000\n")
	log, err := os.ReadFile(regexp.MustCompile(`whole output: (.*)`).FindStringSubmatch(o.Output)[1])
	Must(t, err)
	if lines := strings.Count(string(log), "line "); lines != 200000 {
		t.Errorf("the log has %d lines", lines)
	}
}

func TestJUnitHasPlacesAttributesAndOnRequestOutput(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("cart/cart_test.go", "", `func TestAdds(t *testing.T) {
	t.Attr("owner", "till <team>")
	t.Run("one", func(t *testing.T) { t.Log("added one") })
}`))
	line := strconv.Itoa(1 + strings.Count(strings.Split(r.Read("cart/cart_test.go"), "func TestAdds")[0], "\n"))
	r.Run("unit", "--junit", "-").Exits(0).Hides("system-out").
		Shows(`file="cart/cart_test.go" line="`+line+`"`, `<property name="owner" value="till &lt;team&gt;">`)
	r.Run("unit", "--junit", "-", "--junit-output").Exits(0).Shows(CachedMark, ": added one&#xA;</system-out>").
		Hides("=== RUN", "--- PASS")
}

func TestARedRunSaysEachCauseOnce(t *testing.T) {
	t.Parallel()
	var stores strings.Builder
	for i := range 50 {
		fmt.Fprintf(&stores, "func TestStore%d(t *testing.T) { t.Fatal(\"dial tcp 127.0.0.1:%d: connection refused\") }\n",
			i, 40000+i)
	}
	r := NewRepo(t,
		GoMod+TestFile("db/db_test.go", "", stores.String()+`func TestSum(t *testing.T) { t.Error("got 4, want 3") }`)+
			"-- shared/shared.go --\npackage shared\n\nvar X = missing\n"+
			"-- a/a_test.go --\npackage a\n\nimport _ \"example.test/shop/shared\"\n"+
			"-- b/b_test.go --\npackage b\n\nimport _ \"example.test/shop/shared\"\n")
	o := r.Run("unit").Exits(1).Shows("same cause: 50 tests", "FAIL example.test/shop/shared [build]", "got 4, want 3")
	if strings.Count(o.Output, "connection refused") != 1 || strings.Count(o.Output, "undefined: missing") != 1 {
		t.Errorf("a cause is not shown once:\n%s", o.Output)
	}
	rerun := regexp.MustCompile(`50 tests.*\n  rerun: plextest(.*)`).FindStringSubmatch(o.Output)[1]
	r.Tool("sh", "-c", `"$0"`+rerun, Binary).Exits(1).Shows("FAIL: 0 passed, 50 failed\n")
	r.Run("unit", "./db", "--", "-update").Exits(1).Shows("not defined: -update").Hides("-test.bench")
}

func TestTheTimelineHasTheStepsOfTheBuild(t *testing.T) {
	t.Parallel()
	// A new source is compiled whatever the go command has cached.
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "", "const dir = `"+t.TempDir()+"`\n\nfunc TestTill(*testing.T) {}"))
	_, run := r.RunJSON("unit")
	kinds := map[string]bool{}
	for _, span := range run.Timelines[0].Spans {
		kinds[span.Kind] = kinds[span.Kind] || strings.HasPrefix(span.Name, "example.test/shop")
	}
	if !kinds["compile"] || !kinds["link"] || !kinds["vet"] || !kinds["job"] {
		t.Errorf("the timeline is %+v", run.Timelines)
	}
}
