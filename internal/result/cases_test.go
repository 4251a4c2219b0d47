package result

import (
	"testing"
	"time"
)

func TestAWrapperHasOneRowWithTheGravestVerdict(t *testing.T) {
	wrapper := func(verdict Verdict) *Test { return &Test{Name: "TestS", Verdict: verdict, HasCases: true} }
	spec := func(verdict Verdict) *Test {
		return &Test{Name: "TestS/a", Parent: "TestS", Group: "TestS/a", Verdict: verdict}
	}
	for want, parts := range map[[2]string][][]*Test{
		{"pass", "TestS"}:   {{wrapper(Skip), spec(Skip)}, {wrapper(Pass), spec(Pass)}},
		{"flaky", "TestS"}:  {{wrapper(Pass), spec(Pass)}, {wrapper(Pass), spec(Flaky)}},
		{"fail", "TestS/a"}: {{wrapper(Pass), spec(Pass)}, {wrapper(Pass), spec(Fail)}},
		{"fail", "TestS"}:   {{wrapper(Pass), spec(Fail)}, {{Name: "TestS", Verdict: Fail}, spec(Pass)}},
	} {
		whole := &Suite{}
		for _, rows := range parts {
			part := &Suite{Tests: rows}
			part.SumUpCases()
			whole.Absorb(part)
		}
		whole.SumUpCases()
		if sum := whole.Tests[0]; len(whole.Tests) != 3 || [2]string{string(sum.Verdict), sum.Top()} != want {
			t.Errorf("%d rows, the first %+v, want %v", len(whole.Tests), sum, want)
		}
	}
}

func TestCasesHaveTheBudgetInPlaceOfTheirTest(t *testing.T) {
	tier := &Tier{Budget: Budget{Test: time.Second}, Suites: []*Suite{{Tests: []*Test{
		{Name: "TestS", Elapsed: 9 * time.Second},
		{Name: "TestS/TestSlow", Parent: "TestS", Case: true, Elapsed: 8 * time.Second},
		{Name: "TestS/TestSlow/part", Parent: "TestS", Elapsed: 8 * time.Second},
		{Name: "TestS/TestQuick", Parent: "TestS", Case: true, Elapsed: time.Second},
	}}}}
	if slow := tier.SlowTests(); len(slow) != 1 || slow[0].Test != "TestS/TestSlow" {
		t.Errorf("over budget: %v", slow)
	}
}
