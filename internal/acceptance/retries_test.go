//go:build integration

package acceptance

import (
	"os"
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
	r := newRepo(t, goMod+testFile("race/race_test.go", "os path/filepath runtime", firstTime+`
var tally int

func TestRaces(t *testing.T) {
	if first(t) {
		// A folder orders the two writes in a way that the detector cannot see.
		go func() { tally++; os.Mkdir("../written", 0o777) }()
		for os.Remove("../written") != nil {
			runtime.Gosched()
		}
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
	r.run("unit", "--stress=1ms", "--", "-run=Steady").exits(0).shows("Failures per run under stress")
	timed := r.start("unit", "--stress=1h", "--jobs=1", "--", "-run=Fourth")
	timed.awaitFile(r.path("../round15"))
	timed.signal(os.Interrupt)
	timed.wait().exits(130)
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
	r := newRepo(t, goMod+passing("shop_test.go", "TestSlowsDown"))
	// The wrapper changes the time that the test reports, so that no test has to wait.
	taking := func(seconds string) outcome {
		r.write("../clock", "#!/bin/sh\n\"$@\" | sed 's/([0-9.]*s)$/("+seconds+"s)/'\n")
		return r.run("unit", "--", "-count=1", "-exec", r.path("../clock")).exits(0)
	}
	taking("0.10").hides("Much slower")
	taking("0.90").shows("Much slower than recorded", "TestSlowsDown, was 0.10s")
}

func TestFailedRunsAModuleThatCouldNotBeLoaded(t *testing.T) {
	r := newRepo(t, "-- go.mod --\nbroken\n"+passing("shop_test.go", "TestRoot"))
	r.run("unit").exits(1)
	r.add(goMod)
	_, run := r.runJSON("unit", "--failed")
	wantVerdicts(t, run, "TestRoot=pass")
}

func TestARetryDoesNotClearTestMainsCheck(t *testing.T) {
	for _, stumble := range []string{"t.Fail()", "panic(1)"} {
		r := newRepo(t, goMod+testFile("shop_test.go", "os path/filepath", firstTime+`
var open int

func TestMain(m *testing.M) {
	if m.Run() == 0 && open > 0 {
		println("a till was left open")
		os.Exit(1)
	}
}

func TestOpensTheTill(t *testing.T) { open = len(os.Getenv("FORGET")) }

func TestStumbles(t *testing.T) {
	if first(t) {
		`+stumble+`
	}
}`))
		o, run := r.runJSON("unit", "--retries=1")
		o.exits(0)
		wantVerdicts(t, run, "TestOpensTheTill=pass", "TestStumbles=flaky")
		r.tool("rmdir", "../TestStumbles.ran").exits(0)
		r.setenv("FORGET=1")
		r.run("unit", "--retries=1").exits(1).shows("a till was left open")
	}
}
