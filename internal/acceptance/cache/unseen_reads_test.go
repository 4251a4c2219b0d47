//go:build integration

package cache

import (
	"os"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func runsScript(script string) string {
	return TestFile("p/p_test.go", "os/exec strings", `func TestWord(t *testing.T) {
	out, _ := exec.Command("sh", "-c", `+"`"+script+"`"+`).CombinedOutput()
	if !strings.Contains(string(out), "good") || strings.Contains(string(out), "evil") {
		t.Errorf("%s", out)
	}
}`)
}

func TestWhatAChildProgramReadsIsAnInput(t *testing.T) {
	t.Parallel()
	write := func(name string) func(*Repo) { return func(r *Repo) { r.Write(name, "evil") } }
	for name, c := range map[string]struct {
		script string
		change func(*Repo)
	}{
		"a file":                  {script: "cat ../data/word", change: write("data/word")},
		"a file that was missing": {script: "cat ../data/word ../data/more", change: write("data/more")},
		"a listed folder":         {script: "echo good ../data/*", change: write("data/evil")},
		"a file behind a link": {
			script: `d=$(mktemp -d); ln -s "$PWD/../data" $d/l; cat $d/l/word; rm -r $d`,
			change: write("data/word"),
		},
		"a file's permissions": {
			script: "test -x ../data/word || echo good",
			change: func(r *Repo) { Must(r.T, os.Chmod(r.Path("data/word"), 0o755)) },
		},
		"what git tracks": {
			script: "echo good; git ls-files ..", change: func(r *Repo) { r.Write("other/evil", ""); r.Git("add", ".") },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := NewRepo(t, GoMod+"-- data/word --\ngood\n-- other/notes --\n"+runsScript(c.script))
			r.CommitAll()
			runAndListRan(r)
			c.change(r)
			r.Run("unit").Exits(1)
		})
	}
}

func TestWhatStartUpCodeReadsIsAnInput(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- word --\ngood\n"+
		TestFile("p/p_test.go", "os strings", `var word, _ = os.ReadFile(strings.ToLower("../WORD"))
func TestWord(t *testing.T) { if len(word) != 5 { t.Fail() } }`))
	runAndListRan(r)
	r.Write("word", "")
	r.Run("unit").Exits(1)
}

func TestAFileAboveTheRootOfAMonorepoIsAnInput(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- db/word --\ngood\n-- README.md --\n-- go/go.mod --\nmodule m\ngo 1.24\n-- go/plextest.yaml --\n"+
		strings.Replace(runsScript("cat ../../db/word"), "p/p_test.go", "go/p/p_test.go", 1))
	r.CommitAll()
	run := func() Outcome { return r.Tool("sh", "-c", `cd go && "$0" unit --why`, Binary) }
	run().Exits(0)
	r.Write("db/word", "evil")
	run().Exits(1).Shows("../db/word changed", "cache: {inputs: {./p: []}}")

	r.Write("db/word", "good")
	r.Write("go/plextest.yaml", "cache: {inputs: {./p: [../db]}}")
	run().Exits(0)
	r.Write("README.md", "more")
	run().Exits(0).Shows(CachedMark)
	r.Write("db/word", "evil")
	run().Exits(1)
}

func TestATestCanDetachAndFindsItselfInAGoBuildDirectory(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "os strings syscall", `func TestAsUnderGoTest(t *testing.T) {
	if _, err := syscall.Setsid(); err != nil || !strings.HasPrefix(os.Args[0], os.TempDir()+"/go-build") {
		t.Error(err, os.Args[0])
	}
}`))
	r.Run("unit").Exits(0)
}
