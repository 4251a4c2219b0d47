package report

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestThePagesCountsAddUpToTheRuns(t *testing.T) {
	verdict := rapid.SampledFrom([]result.Verdict{result.Pass, result.Fail, result.Flaky})
	output := rapid.SampledFrom([]string{"", "no database", "no license"})
	rapid.Check(t, func(t *rapid.T) {
		var tests []*result.Test
		for _, name := range []string{"A", "A/x", "A/x/y", "A/z", "B"} {
			test := &result.Test{Name: name, Verdict: verdict.Draw(t, name), Output: output.Draw(t, "output")}
			if top, _, isSubtest := strings.Cut(name, "/"); isSubtest {
				test.Parent = top
			}
			test.Failures = []result.Failure{{Output: test.Output}}
			tests = append(tests, test)
		}
		run := runOf("unit", tests...)
		lists, causeOfRow := causeLists(run)
		sums := map[string]int{}
		for _, list := range lists {
			for _, c := range append(list.Shown, list.Others...) {
				sums[list.ID] += c.Count
			}
		}
		counts := run.Summary().Counts
		if sums["causes"] != counts.Failed || sums["flaky"] != counts.Flaky {
			t.Fatalf("the lists have %v, and the run %+v", sums, counts)
		}
		if len(causeOfRow) != counts.Failed+counts.Flaky {
			t.Fatalf("%d rows have a cause, and the run has %+v", len(causeOfRow), counts)
		}
	})
}

func TestThePageCountsTheCausesThatItLeavesOut(t *testing.T) {
	var tests []*result.Test
	for i := range 205 {
		tests = append(tests, failing(fmt.Sprint("TestSum", i), i+1, "got 4, want 3"))
	}
	lists, _ := causeLists(runOf("unit", tests...))
	list := lists[0]
	if list.Title != "205 causes of failure" || len(list.Shown)+len(list.Folded)+list.OmittedTests != 205 {
		t.Errorf("%q has %d + %d + %d", list.Title, len(list.Shown), len(list.Folded), list.OmittedTests)
	}
}

func TestOutputOpensAtTheLineOfTheFailure(t *testing.T) {
	const output = "    a_test.go:70: starting\n    a_test.go:7: no such user\npanic: nil map\nbye\n"
	for _, c := range []struct {
		finding finding
		want    string
	}{
		{finding{file: "p/a_test.go", line: 7, reason: "bye"}, "    a_test.go:7: no such user"},
		{finding{file: "p/a.go", line: 3, reason: "panic: nil map"}, "panic: nil map"},
		{finding{reason: "panic: nil..."}, "panic: nil map"},
		{finding{reason: "exit 1"}, "bye"},
		{finding{}, "bye"},
	} {
		c.finding.output = output
		got := explainedOutput(c.finding)
		if line := strings.Split(got.Text, "\n")[got.Line-1]; line != c.want {
			t.Errorf("%+v opens at %q", c.finding, line)
		}
	}
}

func TestASuiteThatIsOneSlowTestIsNotAdvisedToSplit(t *testing.T) {
	job := result.Span{Name: "p", Elapsed: 10 * time.Second}
	for _, c := range []struct {
		test result.Test
		want string
	}{
		{result.Test{Name: "TestSlow", Elapsed: 9 * time.Second}, "One test, TestSlow, took 9.00s of its 10.0s"},
		{result.Test{Name: "TestHalf", Elapsed: 5 * time.Second}, "Split it first."},
		{result.Test{Name: "TestSpecs", Elapsed: 9 * time.Second, HasCases: true}, "Split it first."},
	} {
		if got := adviceFor(runOf("unit", &c.test), job); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: %s", c.test.Name, got)
		}
	}
}
