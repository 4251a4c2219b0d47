package history

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/result"
)

func tierOf(elapsed time.Duration, tests ...*result.Test) *result.Tier {
	return &result.Tier{Suites: []*result.Suite{{Name: "p", Elapsed: elapsed, Tests: tests}}}
}

func row(name string, verdict result.Verdict, elapsed time.Duration) *result.Test {
	return &result.Test{Name: name, Verdict: verdict, Elapsed: elapsed}
}

func TestAFailureIsRememberedUntilThatTestPassesInFull(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history.json")
	red := func(tier *result.Tier, scope Scope) map[string]bool {
		if err := Update(path, func(r *Record) { r.Add(tier, scope) }); err != nil {
			t.Fatal(err)
		}
		return Load(path).Red["p"]
	}
	red(tierOf(0, row("A", result.Fail, 0), row("B", result.NotRun, 0)), Scope{})
	if got := red(tierOf(0, row("A", result.Pass, 0)), Scope{FiltersSubtests: true}); len(got) != 2 {
		t.Errorf("a pass of some subtests leaves %v", got)
	}
	if got := red(tierOf(0, row("A", result.Pass, 0)), Scope{}); len(got) != 1 || !got["B"] {
		t.Errorf("a pass of A leaves %v", got)
	}
}

func TestVersion1StillOpensAndAnythingElseIsEmpty(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history.json")
	for text, estimate := range map[string]time.Duration{
		`{"version":1,"timings":{"":{"p":{"overhead_ns":1000000000,"tests_ns":{"A":4000000000},"overlap_percent":200}}},` +
			`"red":{},"complete":true}`: 3 * time.Second,
		`{"version":1,"timi`: unknownOverhead + unknownTest,
	} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := Load(path).Timings[""].Estimate("p", []string{"A"}); got != estimate {
			t.Errorf("%s: %v, want %v", text, got, estimate)
		}
	}
}

func TestParallelTestsWeighWhatTheirPackageTook(t *testing.T) {
	timings := TimingsOf(tierOf(time.Second, row("A", result.Pass, time.Second), row("B", result.Pass, time.Second)))
	if got := timings.Estimate("p", []string{"A", "New"}).Round(time.Millisecond); got != time.Second {
		t.Error(got)
	}
}

func TestOnlyAMuchSlowerTestIsMarked(t *testing.T) {
	timings := TimingsOf(tierOf(0,
		row("tiny", result.Pass, 0), row("steady", result.Pass, 5*time.Second), row("slowed", result.Pass, time.Second)))
	tier := tierOf(0, row("tiny", result.Pass, 100*time.Millisecond), row("steady", result.Pass, 7*time.Second),
		row("slowed", result.Pass, 3*time.Second), row("new", result.Pass, time.Minute))
	timings.MarkSlowed(tier)
	if slowed := tier.SlowedTests(); len(slowed) != 1 || slowed[0].Test != "slowed" || slowed[0].Limit != time.Second {
		t.Error(slowed)
	}
}
