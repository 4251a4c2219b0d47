package protocol

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// framed writes the frame mark as ^.
func framed(text string) []byte { return []byte(strings.ReplaceAll(text, "^", "\x16")) }

func planFor(tests ...string) Plan {
	plan := Plan{Runs: map[string]int{}, Emit: func(result.Event) {}, Describe: func(*result.Test) {}}
	for _, name := range tests {
		plan.Runs[name] = 1
	}
	return plan
}

func judge(plan Plan, code int, chunks ...[]byte) *Judgement {
	tracker := NewTracker(plan)
	for _, chunk := range chunks {
		_, _ = tracker.Write(chunk)
	}
	return tracker.Judge(Exit{Code: code, Status: fmt.Sprint("exit status ", code)})
}

func summary(j *Judgement) string {
	var words []string
	for _, row := range j.Rows {
		words = append(words, row.Name+"="+string(row.Verdict))
	}
	for _, name := range j.Rerun {
		words = append(words, name+"=again")
	}
	if len(j.Problems) > 0 {
		words = append(words, "problem")
	}
	return strings.Join(words, " ")
}

const (
	runA, passA, failA = "^=== RUN   TestA\n", "^--- PASS: TestA (0.00s)\n", "^--- FAIL: TestA (0.00s)\n"
	runB, passB        = "^=== RUN   TestB\n", "^--- PASS: TestB (0.00s)\n"
	bothParallel       = runA + "^=== PAUSE TestA\n" + runB + "^=== PAUSE TestB\n^=== CONT  TestA\n^=== CONT  TestB\n"
)

func TestThePlanTheFramesAndTheExitMustAgree(t *testing.T) {
	for _, c := range []struct {
		name, output string
		code         int
		want         string
	}{
		{"all agree", runA + passA + runB + "dots..." + passB + "^PASS\n", 0, "TestA=pass TestB=pass"},
		{"a bad exit", runA + passA + runB + passB + "^PASS\n", 1, "TestA=pass TestB=pass problem"},
		{"a FAIL from nowhere", runA + passA + runB + passB + "^FAIL\n", 0, "TestA=pass TestB=pass problem"},
		{"only the ending lost", runA + passA + runB + passB, 0, "TestA=pass TestB=pass"},
		{"no ending and a bad exit", runA + passA + runB + passB, 1, "TestA=pass TestB=pass problem"},
		{"no ending and a test to come", runA + passA, 0, "TestA=pass TestB=again problem"},
		{"a test left out", runA + passA + "^PASS\n", 0, "TestA=pass TestB=not_run"},
		{"an unframed verdict", runA + "--- PASS: TestA (0.00s)\nPASS\n", 0, "TestA=fail TestB=again"},
		{
			"a crash after a failure",
			runA + failA + runB + passB + "^FAIL\npanic: teardown\n",
			2, "TestA=fail TestB=pass problem",
		},
		{
			"a stack shows one of two",
			bothParallel + "panic: x\n\ngoroutine 7 [running]:\np.TestA.func1()\n",
			2, "TestA=fail TestB=again",
		},
		{
			"a time-out lists one of two",
			bothParallel + "panic: test timed out after 1s\n\trunning tests:\n\t\tTestB (1s)\n\n",
			2, "TestB=fail TestA=again",
		},
		{"nothing identifies either", bothParallel, 1, "TestA=fail TestB=fail"},
		{
			"a late call",
			runA + passA + runB + "panic: Fail in goroutine after TestA has completed\n",
			2, "TestA=fail TestB=again",
		},
		{
			"an imitated late call",
			runA + passA + runB + "panic: Fail in goroutine after TestA has completed\n" + passB + "^PASS\n",
			0, "TestA=pass TestB=pass",
		},
	} {
		if got := summary(judge(planFor("TestA", "TestB"), c.code, framed(c.output))); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAFailureKeepsItsTextWhileATestOfTheSameNameRuns(t *testing.T) {
	const pause, resume, text = "^=== PAUSE TestA\n", "^=== CONT  TestA\n", "    a_test.go:3: tripped\n"
	for _, order := range []string{
		resume + resume + text + failA + passA,
		resume + resume + text + passA + failA,
		resume + text + resume + passA + failA,
		resume + resume + passA + "^=== NAME  TestA\n" + text + failA,
	} {
		plan := planFor("TestA")
		plan.Runs["TestA"] = 2
		j := judge(plan, 1, framed(runA+pause+runA+pause+order+"^FAIL\n"))
		keptText := func(row *result.Test) bool { return row.Verdict == result.Fail && row.Output == text }
		if !slices.ContainsFunc(j.Rows, keptText) {
			t.Errorf("%q lost the text: %s", order, summary(j))
		}
	}
}

func TestGo127MarksAreRemoved(t *testing.T) {
	plan := planFor("TestA")
	plan.Escapes = true
	j := judge(plan, 1, framed(runA+"\x1b[1mraw\x0f    a_test.go:3: \x1b\x1b[0m \x1b^PASS\x0e\n"+failA+"^FAIL\n"))
	if want := "\x1b[1mraw    a_test.go:3: \x1b[0m \x16PASS\n"; j.Rows[0].Output != want {
		t.Errorf("output is %q, want %q", j.Rows[0].Output, want)
	}
}

func TestARowHasItsTimeAttributesAndSkipReason(t *testing.T) {
	j := judge(planFor("TestA"), 0, framed(runA+"^=== ATTR  TestA key two words\n^=== RUN   TestA/x/y\n"+
		"    a_test.go:3: looking\n    a_test.go:4: no kiln\n^--- SKIP: TestA/x/y (1.50s)\n"+passA+"^PASS\n"))
	top := j.Rows[0]
	sub := j.Rows[1]
	if top.Elapsed != 1500*time.Millisecond || top.Attrs[0].Value != "two words" ||
		sub.Parent != "TestA" || sub.Reason != "no kiln" {
		t.Errorf("rows are %+v and %+v", top, sub)
	}
}

func TestOnlyTimeAtWorkCountsTowardsATimeout(t *testing.T) {
	tracker := NewTracker(planFor("TestA", "TestB"))
	_, _ = tracker.Write(framed(runA + "^=== PAUSE TestA\n" + runB))
	if tracker.Tick(time.Second, time.Second) || !tracker.Tick(time.Second, time.Second) {
		t.Fatal("TestB should be overdue on the second tick only")
	}
	if got := summary(tracker.Judge(Exit{Code: 2, Killed: "too slow"})); got != "TestB=fail TestA=again" {
		t.Error(got)
	}
}

func TestMessagesSkipAnAssertionLibrarysTrace(t *testing.T) {
	got := Messages("raw.go:1: no\n    a_test.go:7: \n" +
		"        \tError Trace:\t/r/a_test.go:7\n        \t  \t/go/asm.s:1\n" +
		"        \tError:  \tReceived unexpected error:\n        \t  \tkiln.go:3: cold\n" +
		"        \tTest:  \tTestA\n        \tMessages:  \tfiring\n")
	want := []Message{{
		File:  "a_test.go",
		Line:  7,
		Text:  "Error: Received unexpected error: kiln.go:3: cold (firing)",
		Trace: " /r/a_test.go:7\n /go/asm.s:1\n",
	}}
	if !slices.Equal(got, want) {
		t.Error(got)
	}
}

var noise = rapid.SampledFrom([]string{
	"", "text\n", "no newline", "--- FAIL: TestA (0.00s)\n", "PASS\n", "panic: no\n", "\xff\x00^.", "\x1b",
	"    a_test.go:1: ^--- FAIL: TestA (0.00s)\n", strings.Repeat("é", longestLine),
})

// Whatever the tests print and wherever the pipe cuts it, a whole stream gets its
// own verdicts, and none that stops short of the last verdict is green.
func TestNoiseAndCutsChangeNoVerdict(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		stream := framed(runA + noise.Draw(t, "a") + passA + runB + noise.Draw(t, "b") + passB + "^PASS\n")
		cut := rapid.IntRange(0, len(stream)-1).Draw(t, "cut")
		plan := planFor("TestA", "TestB")
		plan.Escapes = rapid.Bool().Draw(t, "escapes")
		if got := summary(judge(plan, 0, stream[:cut], stream[cut:])); got != "TestA=pass TestB=pass" {
			t.Fatal(got)
		}
		if j := judge(plan, 0, stream[:cut]); !j.Red() && cut < len(stream)-len("^PASS\n") {
			t.Fatalf("a stream cut at %d of %d is green: %s", cut, len(stream), summary(j))
		}
	})
}

func FuzzTracker(f *testing.F) {
	const crash = "panic: x\n\ngoroutine 1 [running]:\ntesting.tRunner.func1()\n"
	f.Add(framed(bothParallel+"^=== RUN   TestA/x\n"+failA+crash), 2)
	f.Add(framed(runA+passA+runB+passB+"^=== RUN   BenchmarkC\n^PASS\n"), 0)
	f.Fuzz(func(t *testing.T, stream []byte, code int) { checkNothingIsLost(t, stream, code) })
}

func TestNoOrderOfFramesLosesATestOrAnExit(t *testing.T) {
	lines := []string{"^PASS\n", "^FAIL\n", "text\n", "panic: Fail in goroutine after TestA/x has completed\n",
		"panic: x\n\ngoroutine 1 [running]:\np.TestB()\n", "testing.tRunner.func1()\n"}
	forms := []string{
		"=== RUN  ", "=== RUN  ", "=== PAUSE", "=== CONT ", "=== NAME ", "--- PASS:", "--- FAIL:", "--- SKIP:",
	}
	for _, name := range []string{"TestA", "TestB", "TestA/x", "BenchmarkC"} {
		for _, form := range forms {
			lines = append(lines, "^"+form+" "+name+"\n")
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		stream := strings.Join(rapid.SliceOfN(rapid.SampledFrom(lines), 10, 60).Draw(t, "lines"), "")
		checkNothingIsLost(t, framed(stream), rapid.IntRange(0, 2).Draw(t, "code"))
	})
}

func checkNothingIsLost(t rapid.TB, stream []byte, code int) {
	j := judge(planFor("TestA", "TestB"), code, stream)
	if code != 0 && !j.Red() {
		t.Fatalf("exit %d is green: %s", code, summary(j))
	}
	for _, name := range []string{"TestA", "TestB"} {
		if !j.Red() && !slices.ContainsFunc(j.Rows, func(row *result.Test) bool { return row.Name == name }) {
			t.Fatalf("green without %s: %s", name, summary(j))
		}
	}
	if slices.ContainsFunc(j.Rows, func(row *result.Test) bool { return row.Verdict == "" }) {
		t.Fatalf("a row has no verdict: %s", summary(j))
	}
}

func TestAChildsFramesAreNotTheTestsOwn(t *testing.T) {
	const (
		runX, failX, passX = "^=== RUN   TestA/x\n", "^--- FAIL: TestA/x (0.00s)\n", "^--- PASS: TestA/x (0.00s)\n"
		failingChild       = runA + runX + failX + failA + "^FAIL\n"
	)
	for name, c := range map[string]struct{ inside, want string }{
		"its subtest fails":         {failingChild, ""},
		"two in a row":              {failingChild + failingChild, ""},
		"a subtest follows":         {failingChild + runX + passX, "TestA/x=pass "},
		"a subtest starts it":       {runX + failingChild + passX, "TestA/x=pass "},
		"it dies in its subtest":    {runA + runX, ""},
		"it dies in the same one":   {runX + runA + runX + passX, "TestA/x=pass "},
		"it dies after a failure":   {runA + runX + failX, ""},
		"it panics":                 {runA + runX + failX + failA + "panic: x\n", ""},
		"it goes on to other tests": {runA + failA + runB + "^--- FAIL: TestB (0.00s)\n^FAIL\n", ""},
	} {
		got := summary(judge(planFor("TestA", "TestB"), 0, framed(runA+c.inside+passA+runB+passB+"^PASS\n")))
		if want := "TestA=pass " + c.want + "TestB=pass"; got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
	got := summary(judge(planFor("TestA"), 0, framed(runA+runA+passA+"^PASS\n"+runX+failX+failA+"^FAIL\n")))
	if got != "TestA=fail TestA/x=fail" {
		t.Errorf("a failure after a passing child came to %s", got)
	}
}
