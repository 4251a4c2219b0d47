package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

func TestTheTenAnnotationsAreSpreadOverWhatFailed(t *testing.T) {
	var tests []*result.Test
	for i := range 30 {
		tests = append(tests, failing(fmt.Sprint("TestTable", i), 7, fmt.Sprintf("got %d, want 99", i)))
	}
	tests = append(tests, failing("TestOtherLine", 50, "got 1, want 2"),
		&result.Test{Name: "TestSkipped", Verdict: result.Skip},
		&result.Test{Name: "TestWobbles", Verdict: result.Flaky})
	run := runOf("unit", tests...)
	run.Policy.FailOnSkip = true
	run.Tiers[0].Suites = append(run.Tiers[0].Suites,
		&result.Suite{Name: "q", Problems: []result.Problem{{Stage: "build", Reason: "does not compile"}}})
	run.Tiers = append(run.Tiers, runOf("script", failing("login", 7, "refused")).Tiers[0])

	var got []string
	for _, note := range annotationsOf(run) {
		title, _, _ := strings.Cut(note.Title, " (")
		got = append(got, title)
	}
	want := []string{
		"plextest [fail-on-skip]", "q [build]", "p login", "p TestTable0", "p TestOtherLine",
		"p TestTable1", "p TestTable2", "p TestTable3", "p TestTable4",
		"25 more, which are in the log and the summary", "p TestWobbles",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the annotations are %q", got)
	}
}
