package protocol

import (
	"strings"
	"testing"
)

func TestAReasonQuotesWhatEndedTheProcess(t *testing.T) {
	const (
		logged = "2026/01/02 03:04:05 creating the database\n"
		fatal  = logged + "2026/01/02 03:04:06.5 db.go:9: migration failed\nreset it\n"
	)
	for _, c := range []struct {
		output string
		code   int
		want   string
	}{
		{fatal, 1, "exit status 1, before any test started: migration failed reset it"},
		{"starting\nDATABASE_URL is not set\n", 3, "before any test started: DATABASE_URL is not set"},
		{"", 1, "exit status 1, before any test started"},
		{runA + fatal, 1, "exit status 1: migration failed reset it"},
		{runA + logged, 7, "exit status 7"},
		{runA + passA + "^PASS\n" + fatal, 1, "exit status 1: migration failed reset it"},
		{logged + runA + passA + "^PASS\n", 1, "exit status 1"},
	} {
		j := judge(planFor("TestA"), c.code, framed(c.output))
		reason := ""
		if len(j.Problems) > 0 {
			reason = j.Problems[0].Reason
		} else {
			reason = j.Rows[0].Reason
		}
		if !strings.HasSuffix(reason, c.want) {
			t.Errorf("after %q the reason is %q", c.output, reason)
		}
	}
}

func TestAPausedTestKeepsWhatIsLoggedOnIt(t *testing.T) {
	j := judge(planFor("TestA"), 1, framed(runA+"^=== RUN   TestA/x\n^=== PAUSE TestA/x\n^=== NAME  TestA\n"+
		"^=== NAME  TestA/x\n    a_test.go:9: totals differ\n^=== ATTR  TestA/x owner till\n^=== CONT  TestA/x\n"+
		"^--- FAIL: TestA/x (0.00s)\n"+failA+"^FAIL\n"))
	if row := j.Rows[1]; row.Output != "    a_test.go:9: totals differ\n" || len(row.Attrs) != 1 {
		t.Errorf("the subtest is %+v", row)
	}
}
