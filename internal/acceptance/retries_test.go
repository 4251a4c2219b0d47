//go:build integration

package acceptance

import (
	"strings"
	"testing"
)

// firstTime is Go code that tells a test's first run in a repository from its later ones.
const firstTime = `func first(t *testing.T) bool { return os.Mkdir("../"+filepath.Base(t.Name())+".ran", 0o777) == nil }
`

func TestRetriesMarkFlakesAndKeepCoverage(t *testing.T) {
	r := newRepo(t, goMod+"-- shop.go --\npackage shop\n\nfunc early() int { return 1 }\nfunc late() int { return 2 }\n"+
		testFile("shop_test.go", "os path/filepath", firstTime+`
func TestSteady(t *testing.T) { early() }

func TestWobbles(t *testing.T) {
	t.Run("fine", func(t *testing.T) {})
	t.Run("loose", func(t *testing.T) {
		if first(t) {
			t.Error("the leg slipped")
		}
	})
}

func TestPanicsOnce(t *testing.T) {
	if first(t) {
		panic("the shelf fell")
	}
	late()
}`))
	o, run := r.runJSON("unit", "--retries=2", "--junit=junit.xml", "--", "-coverprofile=cover.out")
	o.exits(0).shows("FLAKY", "the leg slipped", "the shelf fell", "coverage: 100.0%")
	wantVerdicts(t, run, "TestSteady=pass", "TestWobbles=flaky", "TestWobbles/fine=pass", "TestWobbles/loose=flaky", "TestPanicsOnce=flaky")
	if junit := r.read("junit.xml"); strings.Count(junit, "<flakyFailure") != 3 || strings.Contains(junit, "<failure") {
		t.Errorf("JUnit:\n%s", junit)
	}
	r.tool("rmdir", "../loose.ran").exits(0)
	r.run("unit", "--retries=1", "--fail-on-flaky", "--", "-coverprofile=cover.out").exits(1).hides(cachedMark)
	r.run("report", "--fail-on-flaky", "junit.xml").exits(2).shows("not a plextest result")
}

func TestRetriesNeverClearARaceASkipOrATestThatNeverRan(t *testing.T) {
	r := newRepo(t, goMod+testFile("race/race_test.go", "os path/filepath time", firstTime+`
var tally int

func TestRaces(t *testing.T) {
	if first(t) {
		go func() { tally++ }()
		time.Sleep(100 * time.Millisecond)
		tally++
	}
}`)+testFile("skip/skip_test.go", "os path/filepath", firstTime+`
func TestThenSkips(t *testing.T) {
	if first(t) {
		t.Fatal()
	}
	t.Skip()
}`)+testFile("setup/setup_test.go", "os", `
func TestMain(m *testing.M) {
	if os.Mkdir("../main.ran", 0o777) == nil {
		os.Exit(1)
	}
	m.Run()
}

func TestUnreached(t *testing.T) {}`))
	o, run := r.runJSON("unit", "--retries=2", "--", "-race")
	o.exits(1)
	wantVerdicts(t, run, "TestRaces=fail", "TestThenSkips=fail", "TestUnreached=not_run")
}

func TestStressGivesAFailureRate(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "fmt os", `
func TestEveryFourth(t *testing.T) {
	n := 1
	for os.Mkdir(fmt.Sprint("../round", n), 0o777) != nil {
		n++
	}
	if n%4 == 0 {
		t.Errorf("round %d broke", n)
	}
}

func TestSteady(t *testing.T) {}`))
	r.run("unit", "--stress=12", "--jobs=1").exits(1).shows("3 of 12 runs failed, 25.0%", "round 4 broke", "0/12  example.test/shop TestSteady").hides("round 8")
	o, run := r.runJSON("unit", "--stress=1s", "--", "-run=Steady")
	if o.exits(0); run.Tiers[0].Suites[0].Tests[0].Stress.Runs < 2 {
		t.Errorf("the test was not repeated:\n%s", o.output)
	}
	r.run("unit", "--stress=often").exits(2).shows("want a count")
}

func TestFailedRerunsWhatFailedOrDidNotRun(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "os path/filepath", firstTime+`
func TestSteady(t *testing.T) {}

func TestOnce(t *testing.T) {
	if first(t) {
		t.Fail()
	}
}`)+testFile("draft/draft_test.go", "", "func TestDraft(t *testing.T) { missing() }"))
	r.run("unit", "--failed").exits(1).shows("everything runs")
	r.add(passing("draft/draft_test.go", "TestDraft"))
	o, run := r.runJSON("unit", "--failed")
	o.exits(0)
	wantVerdicts(t, run, "TestOnce=pass", "TestDraft=pass")
	r.run("unit", "--failed").exits(0).shows("nothing failed last time")
}

func TestTrendNamesATestThatSlowedDown(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "os path/filepath time", firstTime+`
func TestSlowsDown(t *testing.T) {
	if !first(t) {
		time.Sleep(900 * time.Millisecond)
	}
}`))
	r.run("unit", "--", "-count=1").exits(0).hides("Much slower")
	r.run("unit", "--", "-count=1").exits(0).shows("Much slower than recorded", "TestSlowsDown, was")
}

func TestFailedRunsAModuleThatCouldNotBeLoaded(t *testing.T) {
	r := newRepo(t, "-- go.mod --\nbroken\n"+passing("shop_test.go", "TestRoot"))
	r.run("unit").exits(1)
	r.add(goMod)
	_, run := r.runJSON("unit", "--failed")
	wantVerdicts(t, run, "TestRoot=pass")
}
