//go:build integration

package acceptance

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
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
	return testFile("big/big_test.go", "fmt os", code), verdicts
}

func processesSeen(r *repo) (tests, processes int) {
	pids := map[string]bool{}
	for _, pid := range strings.Fields(r.read("../ran")) {
		pids[pid] = true
		tests++
	}
	must(r.t, os.Remove(r.path("../ran")))
	return tests, len(pids)
}

func TestSplitSpreadsAPackageAndIsCachedWhole(t *testing.T) {
	big, verdicts := manyTests(12)
	r := newRepo(t, goMod+big+"-- plextest.yaml --\nunit: {split: [./big]}\n")
	o, run := r.runJSON("unit", "--jobs=4")
	o.exits(0)
	wantVerdicts(t, run, verdicts...)
	if tests, processes := processesSeen(r); tests != 12 || processes != 4 {
		t.Errorf("%d tests ran in %d processes, want 12 in 4", tests, processes)
	}
	o, run = r.runJSON("unit", "--jobs=3")
	o.exits(0).shows(cachedMark)
	wantVerdicts(t, run, verdicts...)

	r.write("plextest.yaml", "")
	r.run("unit", "--jobs=4").exits(0).hides(cachedMark)
	if _, processes := processesSeen(r); processes != 1 {
		t.Errorf("without being asked, plextest used %d processes", processes)
	}
}

func TestShardsAddUpAndReportChecksThem(t *testing.T) {
	big, verdicts := manyTests(9)
	r := newRepo(t, goMod+big+passing("small/small_test.go", "TestSmall"))
	for i := 1; i <= 3; i++ {
		// Each machine has a history of its own.
		r.setenv("PLEXTEST_CACHE_DIR=" + filepath.Join(r.cache, fmt.Sprint(i)))
		r.run("unit", fmt.Sprintf("--shard=%d/3", i), fmt.Sprintf("--json=%d.json", i)).exits(0)
	}
	if tests, processes := processesSeen(r); tests != 9 || processes != 3 {
		t.Errorf("%d tests ran in %d processes, want 9 in 3", tests, processes)
	}
	if built, _ := filepath.Glob(filepath.Join(r.cache, "*/*/binaries/*/small.test")); len(built) != 1 {
		t.Errorf("%d shards built the package that one runs", len(built))
	}
	o, run := r.runJSON("report", "3.json", "1.json", "2.json", "--junit=junit.xml")
	o.exits(0)
	wantVerdicts(t, run, append(verdicts, "TestSmall=pass")...)
	if got := len(junitVerdicts(t, r.read("junit.xml"))); got != 10 {
		t.Errorf("the merged JUnit file has %d tests", got)
	}

	r.run("report", "1.json", "3.json").exits(1).shows("missing shard 2/3")
	r.run("report", "1.json", "2.json", "2.json", "3.json").exits(1).shows("doubled")
	r.run("unit", "--shard=3/3", "--json=other.json", "./big").exits(0)
	r.run("report", "1.json", "2.json", "other.json").exits(1).shows("different plan")
	r.run("unit", "--shard=40/40", "--timings=1.json").exits(0).shows("has no tests")
	r.run("unit", "--shard=0/3").exits(2).shows("count from 1")
	r.run("unit", "--shard=1/3", "--timings=gone.json").exits(2).shows("gone.json")
}

func TestAFilterThatMatchesNoSubtestIsNoTests(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "", `
func TestTill(t *testing.T)  { t.Run("opens", func(*testing.T) {}) }
func TestShelf(t *testing.T) { t.Run("holds", func(*testing.T) {}) }`))
	for range 2 { // The second run is cached.
		r.run("unit", "--", "-run=/closes").exits(5)
	}
	r.run("unit", "--", "-skip=/.").exits(5)
	r.run("unit", "--shard=1/2", "--", "-run=/opens").exits(0)
	r.run("unit", "--shard=2/2", "--", "-run=/opens").exits(0)
}

func TestAShardIsGreenWhenTheOnlyPackageRunsInTestMain(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "", "func TestMain(*testing.M) {}"))
	r.run("unit", "--shard=1/2").exits(0).shows("TestMain")
	r.run("unit", "--shard=2/2").exits(0).shows("has no tests")
}

// scatteredTests have names that share no prefix, and every other one fails under BROKEN.
func scatteredTests(count int) string {
	code := "func note(t *testing.T, fragile bool) {\n" +
		"	log, _ := os.OpenFile(`../ran`, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)\n" +
		"	fmt.Fprintln(log, os.Getpid())\n	log.Close()\n" +
		"	if fragile && os.Getenv(`BROKEN`) != `` {\n		t.Fatal(`broken`)\n	}\n}\n"
	for i := range count {
		// Each pair differs only at its end, so no short prefix tells them apart.
		code += fmt.Sprintf("func Test%X_%d(t *testing.T) { note(t, %v) }\n", sha256.Sum256([]byte(fmt.Sprint(i/2))), i%2, i%2 == 0)
	}
	return testFile("shop_test.go", "fmt os", code)
}

func TestAPatternThatIsTooLongIsDividedAmongProcesses(t *testing.T) {
	r := newRepo(t, goMod+scatteredTests(200))
	r.setenv("BROKEN=1")
	r.run("unit", "--", "-skip=Nothing").exits(1).shows("100 passed, 100 failed")
	processesSeen(r)
	r.setenv("BROKEN=")
	r.run("unit", "--failed", "--", "-skip=Nothing").exits(0).shows("100 passed")
	if tests, processes := processesSeen(r); tests != 100 || processes < 2 {
		t.Errorf("%d tests ran in %d processes, want 100 in several", tests, processes)
	}
}
