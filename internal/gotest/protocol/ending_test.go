package protocol

import (
	"strings"
	"testing"
)

func TestAProcessThatIsKilledAfterItsTestsIsRedEvenIfItExitsWell(t *testing.T) {
	tracker := NewTracker(planFor("TestA"))
	_, _ = tracker.Write(framed(runA + passA + "^PASS\n"))
	j := tracker.Judge(Exit{Status: "exit status 0", Killed: "the package timed out after 1s"})
	if summary(j) != "TestA=pass problem" || !strings.Contains(j.Problems[0].Reason, "timed out") {
		t.Errorf("got %s, with %+v", summary(j), j.Problems)
	}
}

// A retry would clear the failure, and the race with it.
func TestARaceBesideAnotherFailureIsAProblem(t *testing.T) {
	plan := planFor("TestA")
	plan.Race = true
	race := "==================\n" + raceWarning + "\nWrite at 0x1\n==================\n"
	if got := summary(judge(plan, 1, framed(race+runA+failA+"^FAIL\n"))); got != "TestA=fail problem" {
		t.Error(got)
	}
}
