//go:build integration

package acceptance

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
)

var mixed = goMod + testFile("cart/cart_test.go", "fmt", `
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
	r := newRepo(t, mixed)
	r.cwd = "bare"
	o := r.run("unit", "--", "-short").exits(1).hides("\x1b").
		shows("at cart/cart_test.go:14", "100% too heavy", "2  closed today (TestOnSundays, TestOnHolidays)")
	rerun := regexp.MustCompile(`rerun: (.*)`).FindStringSubmatch(o.output)[1]
	r.setenv("PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH"))
	r.tool("sh", "-c", rerun).exits(1).shows("FAIL: 1 passed, 2 failed\n")
	if !strings.Contains(rerun, "-short") {
		t.Errorf("%s drops the user's flag", rerun)
	}
}

func TestSkipsAndBudgetsFailOnlyWhenAsked(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "time", `func TestSlow(t *testing.T) { time.Sleep(100 * time.Millisecond) }
func TestClosed(t *testing.T) { t.Skip() }`))
	r.write("plextest.yaml", "unit: {budget: {test: 50ms}}")
	r.run("unit").exits(0).shows("Over the unit test budget of 50ms", "example.test/shop TestSlow")
	r.run("unit", "--enforce-budgets").exits(4).shows(cachedMark, "OVER BUDGET")
	r.run("unit", "--fail-on-skip", "--enforce-budgets").exits(1)
	r.setenv("PLEXTEST_UNIT_BUDGET_TEST=1h")
	r.run("unit", "--enforce-budgets").exits(0)
	r.write("plextest.yaml", "unit:\n  budgit: {}")
	r.run("unit").exits(2).shows("plextest.yaml:2", `"unit.budget"`)
}

func TestFailFast(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "", "func TestA(t *testing.T) { t.Fail() }\nfunc TestB(t *testing.T) {}"))
	o, run := r.runJSON("unit", "--fail-fast")
	o.exits(1).shows("an earlier failure stopped the run")
	wantVerdicts(t, run, "TestA=fail", "TestB=not_run")
}

func TestGitHubActions(t *testing.T) {
	r := newRepo(t, mixed)
	r.write("../summary.md", "earlier step\n")
	r.setenv("GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+filepath.Dir(r.dir), "GITHUB_STEP_SUMMARY="+r.path("../summary.md"))
	o := r.run("unit", "--", "-v").exits(1).shows("::error file=repo/cart/cart_test.go,line=14,", "100%25 too heavy")
	if commands := regexp.MustCompile(`(?m)^\s*::`).FindAllString(o.stdout, -1); len(commands) != 1 {
		t.Errorf("%d lines are workflow commands, want 1:\n%s", len(commands), o.stdout)
	}
	if summary := r.read("../summary.md"); !strings.HasPrefix(summary, "earlier step\n# plextest: FAIL") {
		t.Errorf("summary:\n%s", summary)
	}
}

// goActions returns each package's and test's actions, and its output apart.
func goActions(t *testing.T, stream string) map[string]string {
	actions := map[string]string{}
	for line := range strings.Lines(stream) {
		var e struct{ Action, Package, Test, Output, Key, Value string }
		must(t, json.Unmarshal([]byte(line), &e))
		if e.Action != "output" {
			actions[e.Package+" "+e.Test] += e.Action + e.Key + e.Value + " "
		} else if e.Test != "" {
			actions[e.Test+" output"] += regexp.MustCompile(`\d\.\d+s`).ReplaceAllString(e.Output, "")
		}
	}
	return actions
}

func TestGoJSONStreamAgreesWithGoTest(t *testing.T) {
	r := newRepo(t, mixed+"-- broken/b_test.go --\npackage broken\n\nvar _ = missing\n")
	want := goActions(t, r.tool("go", "test", "-json", "./...").exits(1).stdout)
	got := goActions(t, r.run("unit", "--", "-json").exits(1).stdout)
	delete(want, " ")
	delete(got, " ")
	if !maps.Equal(got, want) {
		t.Errorf("plextest: %q\ngo test:  %q", got, want)
	}
}

func TestAReportThatCannotBeWrittenStopsTheRunEarly(t *testing.T) {
	r := newRepo(t, mixed)
	r.run("unit", "--junit", "go.mod/junit.xml").exits(2).shows("--junit: cannot write").hides("plextest unit")
	r.run("unit", "--junit", "out", "--json", "out").exits(2).shows("both go to")
}

func TestTheWholeOutputIsKeptOnDisk(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "fmt", `func TestLoud(t *testing.T) {
	for i := range 200000 {
		fmt.Println("line", i)
	}
	t.Fail()
}`))
	o := r.run("unit").exits(1).shows("line 0\n", "line 199999\n", "bytes left out").hides("line 100000\n")
	log, err := os.ReadFile(regexp.MustCompile(`whole output: (.*)`).FindStringSubmatch(o.output)[1])
	must(t, err)
	if lines := strings.Count(string(log), "line "); lines != 200000 {
		t.Errorf("the log has %d lines", lines)
	}
}

func TestJUnitHasPlacesAttributesAndOnRequestOutput(t *testing.T) {
	r := newRepo(t, goMod+testFile("cart/cart_test.go", "", `func TestAdds(t *testing.T) {
	t.Attr("owner", "till <team>")
	t.Run("one", func(t *testing.T) { t.Log("added one") })
}`))
	line := strconv.Itoa(1 + strings.Count(strings.Split(r.read("cart/cart_test.go"), "func TestAdds")[0], "\n"))
	r.run("unit", "--junit", "-").exits(0).hides("system-out").
		shows(`file="cart/cart_test.go" line="`+line+`"`, `<property name="owner" value="till &lt;team&gt;">`)
	r.run("unit", "--junit", "-", "--junit-output").exits(0).shows(cachedMark, ": added one&#xA;</system-out>").hides("=== RUN", "--- PASS")
}

func TestARedRunSaysEachCauseOnce(t *testing.T) {
	var stores strings.Builder
	for i := range 50 {
		fmt.Fprintf(&stores, "func TestStore%d(t *testing.T) { t.Fatal(\"dial tcp 127.0.0.1:%d: connection refused\") }\n", i, 40000+i)
	}
	r := newRepo(t, goMod+testFile("db/db_test.go", "", stores.String()+`func TestSum(t *testing.T) { t.Error("got 4, want 3") }`)+
		"-- shared/shared.go --\npackage shared\n\nvar X = missing\n"+
		"-- a/a_test.go --\npackage a\n\nimport _ \"example.test/shop/shared\"\n-- b/b_test.go --\npackage b\n\nimport _ \"example.test/shop/shared\"\n")
	o := r.run("unit").exits(1).shows("same cause: 50 tests", "FAIL example.test/shop/shared [build]", "got 4, want 3")
	if strings.Count(o.output, "connection refused") != 1 || strings.Count(o.output, "undefined: missing") != 1 {
		t.Errorf("a cause is not shown once:\n%s", o.output)
	}
	rerun := regexp.MustCompile(`50 tests.*\n  rerun: plextest(.*)`).FindStringSubmatch(o.output)[1]
	r.tool("sh", "-c", `"$0"`+rerun, binary).exits(1).shows("FAIL: 0 passed, 50 failed\n")
	r.run("unit", "./db", "--", "-update").exits(1).shows("not defined: -update").hides("-test.bench")
}

func TestTheTimelineHasTheStepsOfTheBuild(t *testing.T) {
	// A new source is compiled whatever the go command has cached.
	r := newRepo(t, goMod+testFile("shop_test.go", "", "const dir = `"+t.TempDir()+"`\n\nfunc TestTill(*testing.T) {}"))
	_, run := r.runJSON("unit")
	kinds := map[string]bool{}
	for _, span := range run.Timelines[0].Spans {
		kinds[span.Kind] = kinds[span.Kind] || strings.HasPrefix(span.Name, "example.test/shop")
	}
	if !kinds["compile"] || !kinds["link"] || !kinds["vet"] || !kinds["job"] {
		t.Errorf("the timeline is %+v", run.Timelines)
	}
}
