//go:build integration

package cache

import (
	"os"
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
