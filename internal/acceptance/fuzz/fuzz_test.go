//go:build integration && unix

package fuzz

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func target(name, body string) string {
	return "func " + name + "(f *testing.F) {\nf.Add(7)\nf.Fuzz(func(t *testing.T, n int) { " + body + " })\n}\n"
}

func newRepo(t *testing.T, archive string) *Repo {
	r := NewRepo(t, "-- go.mod --\nmodule example.test/ledger\n\ngo 1.24\n"+archive)
	r.Setenv("PLEXTEST_FUZZ_CORPUS="+r.Path("../corpus"), "PLEXTEST_JOBS=1")
	return r
}

func TestACrashIsSavedAndReplayedWhileTheOtherTargetsGoOn(t *testing.T) {
	t.Parallel()
	r := newRepo(t, TestFile("sum/sum_test.go", "",
		target("FuzzFails", `if n != 7 { t.Fatal("not seven") }`)+
			`func FuzzSkips(f *testing.F) { f.Skip("no fixture") }`+"\n"+
			`func TestOther(t *testing.T) { t.Fatal("is no target") }`)+
		TestFile("broken/broken_test.go", "", target("FuzzBroken", "undefined()"))+
		"-- tools/go.mod --\nmodule example.test/tools\n\ngo 1.24\n"+
		TestFile("tools/lex/lex_test.go", "", target("FuzzPanics", `if n != 7 { panic("odd") }`)))

	// Each target settles at once, and the run then ends early.
	o, run := r.RunJSON("fuzz", "--time", "10m")
	o.Exits(1).Shows("not seven", "no fixture", "undefined", "saved in sum/testdata/fuzz/FuzzFails/")
	WantVerdicts(t, run, "FuzzFails=fail", "FuzzSkips=skip", "FuzzPanics=fail", "FuzzBroken=not_run")
	r.Tool("go", "test", "-run", "FuzzFails", "./sum").Exits(1).Shows("not seven")

	rerun := strings.Replace(NamedRow(t, run, "FuzzFails").RerunText, "plextest", Binary, 1)
	r.Tool("sh", "-c", rerun).Exits(1).Shows("not seven").Hides("seed#0")
	r.Add(TestFile("sum/sum_test.go", "", target("FuzzFails", "")))
	r.Tool("sh", "-c", rerun).Exits(0)

	_, run = r.RunJSON("fuzz", "--fail-fast", "./broken", "./sum")
	WantVerdicts(t, run, "FuzzBroken=not_run", "FuzzFails=not_run")
	r.Write("unreadable/a_test.go", "package unreadable\n\nfunc {")
	r.Run("fuzz", "./unreadable").Exits(1).Shows("a_test.go")
	Must(t, os.RemoveAll(r.Path("unreadable")))

	r.Run("fuzz", "--time", "0s").Exits(2).Shows("--replay")
	r.Run("list").Hides("fuzz\t")
	if got := Listed(r.Run("list", "fuzz", "./sum", "./tools/...")); got != "FuzzFails FuzzPanics" {
		t.Errorf("the targets are %s", got)
	}
}

func TestTargetsTakeTurnsAcrossRunsAndTheCheckoutStaysClean(t *testing.T) {
	t.Parallel()
	const branches = `if n%3 == 0 { t.Log() } else if n%5 == 0 { t.Log(n) }`
	r := newRepo(t, TestFile("sum/sum_test.go", "", target("FuzzA", branches)+target("FuzzB", branches)))
	r.CommitAll()

	// How far a target gets in a second depends on the machine, so only the order is checked.
	r.Run("fuzz", "--time", "1s").Exits(0).Shows("sum FuzzA: ", "1 of 2 targets got no time").Hides("sum FuzzB: ")
	r.Run("fuzz", "--time", "1s").Exits(0).Shows("sum FuzzB: ").Hides("sum FuzzA: ")
	if status := r.Tool("git", "status", "--porcelain", "--ignored").Exits(0).Output; status != "" {
		t.Errorf("the run left:\n%s", status)
	}
	_, err := os.Stat(filepath.Join(r.Path("../corpus"), "example.test/ledger/sum"))
	Must(t, err)

	r.Run("fuzz", "--changed=HEAD").Exits(0).Shows("nothing is affected")
	first := Listed(r.Run("list", "fuzz", "--shard", "1/2"))
	second := Listed(r.Run("list", "fuzz", "--shard", "2/2"))
	if len(first) != len("FuzzA") || len(second) != len(first) || first == second {
		t.Errorf("the shards have %q and %q", first, second)
	}
}
