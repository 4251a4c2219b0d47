package fuzz

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

const (
	progress = "fuzz: elapsed: 0s, gathering baseline coverage: 0/2 completed\n" +
		"no newlinefuzz: elapsed: 3s, execs: 9000 (3000/sec), new interesting: 4 (total: 6)\n"
	falseDeadline = progress + "--- FAIL: FuzzRow (3.01s)\n    context deadline exceeded\nFAIL\n"
	crash         = progress + "--- FAIL: FuzzRow (0.02s)\n    --- FAIL: FuzzRow (0.00s)\n        row_test.go:9: bang\n" +
		"    \n    Failing input written to testdata/fuzz/FuzzRow/abc\nFAIL\n"
)

var (
	exitOK      = proc.Exit{Status: "exit status 0"}
	exitFailed  = proc.Exit{Code: 1, Status: "exit status 1"}
	exitStopped = proc.Exit{Code: -1, Status: "signal: interrupt", TimedOut: true}
)

func ended(t *testing.T, printed string, exit proc.Exit, input string) *slice {
	inputs := corpus{target: "FuzzRow", packageDir: t.TempDir()}
	s := &slice{target: &target{name: "FuzzRow", corpus: inputs}, exit: exit, input: input}
	_, _ = s.output.Write([]byte(printed))
	if input != "" {
		if err := atomicfile.WriteBytes(filepath.Join(inputs.savedDir(), input), nil); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestOnlyTheEndOfASliceIsUneventful(t *testing.T) {
	ownDeadline := strings.Replace(falseDeadline, "context", "row_test.go:9: context", 1)
	for name, c := range map[string]struct {
		slice *slice
		want  bool
	}{
		"a pass":                         {ended(t, progress+"PASS\n", exitOK, ""), true},
		"Go's false deadline":            {ended(t, falseDeadline, exitFailed, ""), true},
		"stopped during start-up":        {ended(t, "", exitStopped, ""), true},
		"the target's own deadline":      {ended(t, ownDeadline, exitFailed, ""), false},
		"an input saved at the deadline": {ended(t, falseDeadline, exitFailed, "abc"), false},
		"a TestMain that drops the code": {ended(t, crash, exitOK, ""), false},
		"a TestMain that fails":          {ended(t, progress+"PASS\nleak\n", exitFailed, ""), false},
		"a target that never fuzzed":     {ended(t, "PASS\n", exitOK, ""), false},
	} {
		if got := c.slice.uneventful(); got != c.want {
			t.Errorf("%s: uneventful is %v", name, got)
		}
	}
}

func replayed(own result.Verdict, inputs ...*result.Test) *result.Suite {
	return &result.Suite{Tests: append([]*result.Test{{Name: "FuzzRow", Verdict: own}}, inputs...)}
}

func TestAReplayedCrashHasOneRowThatRerunsItsInput(t *testing.T) {
	s := ended(t, crash, exitFailed, "abc")
	rerun := &result.Rerun{Tier: "fuzz", Test: "FuzzRow"}
	rows := replayed(result.Fail,
		&result.Test{Name: "FuzzRow/seed#0", Parent: "FuzzRow", Verdict: result.Pass},
		&result.Test{Name: "FuzzRow/abc", Parent: "FuzzRow", Verdict: result.Fail, Reason: "bang", Rerun: rerun})
	row := settle(s, rows, s.target.corpus.packageDir, nil).Tests[0]
	if row.Name != "FuzzRow" || row.Parent != "" || row.Verdict != result.Fail || row.Reason != "bang" {
		t.Errorf("the row is %+v", row)
	}
	if got := row.RerunCommand(); got != `plextest fuzz -- -run '^FuzzRow$/^abc$'` {
		t.Errorf("the rerun is %s", got)
	}
	if !strings.Contains(row.Output, "saved in testdata/fuzz/FuzzRow/abc") {
		t.Errorf("the output is %q", row.Output)
	}
}

func TestWhatGoFailsStaysFailedThoughItsReplayPasses(t *testing.T) {
	for _, s := range []*slice{ended(t, crash, exitFailed, "abc"), ended(t, progress+"PASS\n", exitFailed, "")} {
		row := settle(s, replayed(result.Pass), "/", nil).Tests[0]
		if row.Verdict != result.Fail || !strings.Contains(row.Reason, "not as a plain test") {
			t.Errorf("the row is %+v", row)
		}
	}
}

func TestOnlyADataRaceIsBeyondTheQuarantine(t *testing.T) {
	for _, raced := range []bool{false, true} {
		rows := replayed(result.Fail)
		rows.Tests[0].Final = raced
		if row := settle(ended(t, crash, exitFailed, "abc"), rows, "/", nil).Tests[0]; row.Final != raced {
			t.Errorf("raced %v: the row is %+v", raced, row)
		}
	}
}

func TestAFailureThatTheInterruptCausedLeavesNothingBehind(t *testing.T) {
	s := ended(t, crash, exitStopped, "abc")
	if settled := settle(s, replayed(result.Pass), "/", nil); settled != nil {
		t.Errorf("the row is %+v", settled.Tests[0])
	}
	if left, err := os.ReadDir(s.target.corpus.packageDir); err != nil || len(left) > 0 {
		t.Errorf("the package holds %v, %v", left, err)
	}
}

func TestATargetThatNeverFuzzedDoesNotPass(t *testing.T) {
	row := settle(ended(t, "PASS\n", exitOK, ""), replayed(result.Pass), "/", nil).Tests[0]
	if row.Verdict != result.Skip {
		t.Errorf("the row is %+v", row)
	}
}

func TestOnlyAStampOfThisVersionCounts(t *testing.T) {
	c := corpus{target: "FuzzRow", generated: t.TempDir()}
	now := time.Now()
	if err := c.markFuzzed(now); err != nil || !c.lastFuzzed().Equal(now) {
		t.Errorf("got %v, %v", c.lastFuzzed(), err)
	}
	err := os.WriteFile(c.stampFile(), []byte(`{"version":2,"fuzzed":"2030-01-01T00:00:00Z"}`), 0o666)
	if err != nil || !c.lastFuzzed().IsZero() {
		t.Errorf("got %v, %v", c.lastFuzzed(), err)
	}
}

func FuzzOutput(f *testing.F) {
	f.Add(crash, 70)
	f.Add(falseDeadline, 130)
	f.Fuzz(func(t *testing.T, printed string, cut int) {
		if cut < 0 || cut > len(printed) || len(printed) > longestLine {
			return
		}
		var whole, split output
		_, _ = whole.Write([]byte(printed))
		_, _ = split.Write([]byte(printed[:cut]))
		_, _ = split.Write([]byte(printed[cut:]))
		if whole.runs != split.runs || whole.newInputs != split.newInputs || whole.rest.String() != split.rest.String() {
			t.Errorf("a cut at %d changes what is read", cut)
		}
		if printed == crash && (whole.runs != 9000 || whole.newInputs != 4 || whole.elapsed != 3*time.Second) {
			t.Errorf("read %d runs and %d new inputs", whole.runs, whole.newInputs)
		}
		whole.failure("FuzzRow")
	})
}
