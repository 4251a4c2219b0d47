//go:build integration

package scheduling

import (
	"os"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// firstTime is Go code that tells a test's first run in a repository from its later ones.
const firstTime = `func first(t *testing.T) bool { return os.Mkdir("../"+filepath.Base(t.Name())+".ran", 0o777) == nil }
`

func TestRetriesMarkFlakesAndKeepCoverage(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- shop.go --\npackage shop\n\nfunc early() int { return 1 }\nfunc late() int { return 2 }\n"+
		TestFile("shop_test.go", "os path/filepath", firstTime+`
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
	o, run := r.RunJSON("unit", "--retries=2", "--junit=junit.xml", "--", "-coverprofile=cover.out")
	o.Exits(0).Shows("FLAKY", "the leg slipped", "the shelf fell", "coverage: 100.0%")
	WantVerdicts(t, run, "TestSteady=pass", "TestWobbles=flaky", "TestWobbles/fine=pass",
		"TestWobbles/loose=flaky", "TestPanicsOnce=flaky")
	if junit := r.Read("junit.xml"); strings.Count(junit, "<flakyFailure") != 3 || strings.Contains(junit, "<failure") {
		t.Errorf("JUnit:\n%s", junit)
	}
	r.Tool("rmdir", "../loose.ran").Exits(0)
	r.Run("unit", "--retries=1", "--fail-on-flaky", "--", "-coverprofile=cover.out").Exits(1).Hides(CachedMark)
	r.Run("report", "--fail-on-flaky", "junit.xml").Exits(2).Shows("not a plextest result")
}

func TestRetriesNeverClearARaceASkipOrATestThatNeverRan(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("race/race_test.go", "os path/filepath runtime", firstTime+`
var tally int

func TestRaces(t *testing.T) {
	if first(t) {
		// A directory orders the two writes in a way that the detector cannot see.
		go func() { tally++; os.Mkdir("../written", 0o777) }()
		for os.Remove("../written") != nil {
			runtime.Gosched()
		}
		tally++
	}
}`)+TestFile("skip/skip_test.go", "os path/filepath", firstTime+`
func TestThenSkips(t *testing.T) {
	if first(t) {
		t.Fatal()
	}
	t.Skip()
}`)+TestFile("setup/setup_test.go", "os", `
func TestMain(m *testing.M) {
	if os.Mkdir("../main.ran", 0o777) == nil {
		os.Exit(1)
	}
	m.Run()
}

func TestUnreached(t *testing.T) {}`))
	o, run := r.RunJSON("unit", "--retries=2", "--", "-race")
	o.Exits(1)
	WantVerdicts(t, run, "TestRaces=fail", "TestThenSkips=fail", "TestUnreached=not_run")
}

func TestStressGivesAFailureRate(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "fmt os", `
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
	r.Run("unit", "--stress=12", "--jobs=1").Exits(1).
		Shows("3 of 12 runs failed, 25.0%", "round 4 broke", "0/12  example.test/shop TestSteady").Hides("round 8")
	r.Run("unit", "--stress=1ms", "--", "-run=Steady").Exits(0).Shows("Failures per run under stress")
	timed := r.Start("unit", "--stress=1h", "--jobs=1", "--", "-run=Fourth")
	timed.AwaitFile(r.Path("../round15"))
	timed.Signal(os.Interrupt)
	timed.Wait().Exits(130)
	r.Run("unit", "--stress=often").Exits(2).Shows("want a count")
}

func TestFailedRerunsWhatFailedOrDidNotRun(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "os path/filepath", firstTime+`
func TestSteady(t *testing.T) {}

func TestOnce(t *testing.T) {
	if first(t) {
		t.Fail()
	}
}`)+TestFile("draft/draft_test.go", "", "func TestDraft(t *testing.T) { missing() }"))
	r.Run("unit", "--failed").Exits(1).Shows("everything runs")
	r.Add(Passing("draft/draft_test.go", "TestDraft"))
	o, run := r.RunJSON("unit", "--failed")
	o.Exits(0)
	WantVerdicts(t, run, "TestOnce=pass", "TestDraft=pass")
	r.Run("unit", "--failed").Exits(0).Shows("nothing failed last time")
}

func TestTrendNamesATestThatSlowedDown(t *testing.T) {
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestSlowsDown"))
	// The wrapper changes the time that the test reports, so that no test has to wait.
	taking := func(seconds string) Outcome {
		r.Write("../clock", "#!/bin/sh\n\"$@\" | sed 's/([0-9.]*s)$/("+seconds+"s)/'\n")
		return r.Run("unit", "--", "-count=1", "-exec", r.Path("../clock")).Exits(0)
	}
	taking("0.10").Hides("Much slower")
	taking("0.90").Shows("Much slower than recorded", "TestSlowsDown, was 0.10s")
}

func TestFailedRunsAModuleThatCouldNotBeLoaded(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- go.mod --\nbroken\n"+Passing("shop_test.go", "TestRoot"))
	r.Run("unit").Exits(1)
	r.Add(GoMod)
	_, run := r.RunJSON("unit", "--failed")
	WantVerdicts(t, run, "TestRoot=pass")
}

func TestARetryDoesNotClearTestMainsCheck(t *testing.T) {
	t.Parallel()
	for _, stumble := range []string{"t.Fail()", "panic(1)"} {
		r := NewRepo(t, GoMod+TestFile("shop_test.go", "os path/filepath", firstTime+`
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
		o, run := r.RunJSON("unit", "--retries=1")
		o.Exits(0)
		WantVerdicts(t, run, "TestOpensTheTill=pass", "TestStumbles=flaky")
		r.Tool("rmdir", "../TestStumbles.ran").Exits(0)
		r.Setenv("FORGET=1")
		r.Run("unit", "--retries=1").Exits(1).Shows("a till was left open")
	}
}
