//go:build integration

package scheduling

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// manyTests returns a package whose tests each note their process in ../ran, and their verdicts.
func manyTests(count int) (file string, verdicts []string) {
	code := `func note(t *testing.T) {
	log, _ := os.OpenFile("../../ran", os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	fmt.Fprintln(log, os.Getpid())
}
`
	for i := range count {
		code += fmt.Sprintf("func TestN%d(t *testing.T) { note(t) }\n", i)
		verdicts = append(verdicts, fmt.Sprintf("TestN%d=pass", i))
	}
	return TestFile("big/big_test.go", "fmt os", code), verdicts
}

func processesSeen(r *Repo) (tests, processes int) {
	pids := map[string]bool{}
	for _, pid := range strings.Fields(r.Read("../ran")) {
		pids[pid] = true
		tests++
	}
	Must(r.T, os.Remove(r.Path("../ran")))
	return tests, len(pids)
}

func TestSplitSpreadsAPackageAndIsCachedWhole(t *testing.T) {
	t.Parallel()
	big, verdicts := manyTests(12)
	r := NewRepo(t, GoMod+big+"-- plextest.yaml --\nunit: {split: [./big]}\n")
	o, run := r.RunJSON("unit", "--jobs=4")
	o.Exits(0)
	WantVerdicts(t, run, verdicts...)
	if tests, processes := processesSeen(r); tests != 12 || processes != 4 {
		t.Errorf("%d tests ran in %d processes, want 12 in 4", tests, processes)
	}
	o, run = r.RunJSON("unit", "--jobs=3")
	o.Exits(0).Shows(CachedMark)
	WantVerdicts(t, run, verdicts...)

	r.Write("plextest.yaml", "")
	r.Run("unit", "--jobs=4").Exits(0).Hides(CachedMark)
	if _, processes := processesSeen(r); processes != 1 {
		t.Errorf("without being asked, plextest used %d processes", processes)
	}
}

func TestShardsAddUpAndReportChecksThem(t *testing.T) {
	t.Parallel()
	big, verdicts := manyTests(9)
	r := NewRepo(t, GoMod+big+Passing("small/small_test.go", "TestSmall"))
	for i := 1; i <= 3; i++ {
		// Each machine has a history of its own.
		r.Setenv("PLEXTEST_CACHE_DIR=" + filepath.Join(r.Cache, fmt.Sprint(i)))
		r.Run("unit", fmt.Sprintf("--shard=%d/3", i), fmt.Sprintf("--json=%d.json", i)).Exits(0)
	}
	if tests, processes := processesSeen(r); tests != 9 || processes != 3 {
		t.Errorf("%d tests ran in %d processes, want 9 in 3", tests, processes)
	}
	if built, _ := filepath.Glob(filepath.Join(r.Cache, "*/*/binaries/*/small.test")); len(built) != 1 {
		t.Errorf("%d shards built the package that one runs", len(built))
	}
	o, run := r.RunJSON("report", "3.json", "1.json", "2.json", "--junit=junit.xml")
	o.Exits(0)
	WantVerdicts(t, run, append(verdicts, "TestSmall=pass")...)
	if got := len(JUnitVerdicts(t, r.Read("junit.xml"))); got != 10 {
		t.Errorf("the merged JUnit file has %d tests", got)
	}

	r.Run("report", "1.json", "3.json").Exits(1).Shows("missing shard 2/3")
	r.Run("report", "1.json", "2.json", "2.json", "3.json").Exits(1).Shows("doubled")
	r.Run("unit", "--shard=3/3", "--json=other.json", "./big").Exits(0)
	r.Run("report", "1.json", "2.json", "other.json").Exits(1).Shows("different plan")
	r.Run("unit", "--shard=40/40", "--timings=1.json").Exits(0).Shows("has no tests")
	r.Run("unit", "--shard=0/3").Exits(2).Shows("count from 1")
	r.Run("unit", "--shard=1/3", "--timings=gone.json").Exits(2).Shows("gone.json")
}

func TestAFilterThatMatchesNoSubtestIsNoTests(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "", `
func TestTill(t *testing.T)  { t.Run("opens", func(*testing.T) {}) }
func TestShelf(t *testing.T) { t.Run("holds", func(*testing.T) {}) }`))
	for range 2 { // The second run is cached.
		r.Run("unit", "--", "-run=/closes").Exits(5)
	}
	r.Run("unit", "--", "-skip=/.").Exits(5)
	r.Run("unit", "--shard=1/2", "--", "-run=/opens").Exits(0)
	r.Run("unit", "--shard=2/2", "--", "-run=/opens").Exits(0)
}

func TestAShardIsGreenWhenTheOnlyPackageRunsInTestMain(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "", "func TestMain(*testing.M) {}"))
	r.Run("unit", "--shard=1/2").Exits(0).Shows("TestMain")
	r.Run("unit", "--shard=2/2").Exits(0).Shows("has no tests")
}

// scatteredTests have names that share no prefix, and every other one fails under BROKEN.
func scatteredTests(count int) string {
	code := "func note(t *testing.T, fragile bool) {\n" +
		"	log, _ := os.OpenFile(`../ran`, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)\n" +
		"	fmt.Fprintln(log, os.Getpid())\n	log.Close()\n" +
		"	if fragile && os.Getenv(`BROKEN`) != `` {\n		t.Fatal(`broken`)\n	}\n}\n"
	for i := range count {
		// Each pair differs only at its end, so no short prefix tells them apart.
		code += fmt.Sprintf("func Test%X_%d(t *testing.T) { note(t, %v) }\n", sha256.Sum256([]byte(fmt.Sprint(i/2))),
			i%2, i%2 == 0)
	}
	return TestFile("shop_test.go", "fmt os", code)
}

func TestAPatternThatIsTooLongIsDividedAmongProcesses(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+scatteredTests(200))
	r.Setenv("BROKEN=1")
	r.Run("unit", "--", "-skip=Nothing").Exits(1).Shows("100 passed, 100 failed")
	processesSeen(r)
	r.Setenv("BROKEN=")
	r.Run("unit", "--failed", "--", "-skip=Nothing").Exits(0).Shows("100 passed")
	if tests, processes := processesSeen(r); tests != 100 || processes < 2 {
		t.Errorf("%d tests ran in %d processes, want 100 in several", tests, processes)
	}
}
