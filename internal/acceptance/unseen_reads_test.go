//go:build integration

package acceptance

import (
	"os"
	"testing"
)

func runsScript(script string) string {
	return testFile("p/p_test.go", "os/exec strings", `func TestWord(t *testing.T) {
	if out, _ := exec.Command("sh", "-c", `+"`"+script+"`"+`).CombinedOutput(); !strings.Contains(string(out), "good") || strings.Contains(string(out), "evil") {
		t.Errorf("%s", out)
	}
}`)
}

func TestWhatAChildProgramReadsIsAnInput(t *testing.T) {
	write := func(name string) func(*repo) { return func(r *repo) { r.write(name, "evil") } }
	for name, c := range map[string]struct {
		script string
		change func(*repo)
	}{
		"a file":                  {script: "cat ../data/word", change: write("data/word")},
		"a file that was missing": {script: "cat ../data/word ../data/more", change: write("data/more")},
		"a listed folder":         {script: "echo good ../data/*", change: write("data/evil")},
		"a file behind a link":    {script: `d=$(mktemp -d); ln -s "$PWD/../data" $d/l; cat $d/l/word; rm -r $d`, change: write("data/word")},
		"a file's permissions": {
			script: "test -x ../data/word || echo good", change: func(r *repo) { must(r.t, os.Chmod(r.path("data/word"), 0o755)) },
		},
		"what git tracks": {
			script: "echo good; git ls-files ..", change: func(r *repo) { r.write("other/evil", ""); r.git("add", ".") },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRepo(t, goMod+"-- data/word --\ngood\n-- other/notes --\n"+runsScript(c.script))
			r.commitAll()
			r.fresh()
			c.change(r)
			r.run("unit").exits(1)
		})
	}
}

func TestWhatStartUpCodeReadsIsAnInput(t *testing.T) {
	t.Parallel()
	r := newRepo(t, goMod+"-- word --\ngood\n"+testFile("p/p_test.go", "os strings", `var word, _ = os.ReadFile(strings.ToLower("../WORD"))
func TestWord(t *testing.T) { if len(word) != 5 { t.Fail() } }`))
	r.fresh()
	r.write("word", "")
	r.run("unit").exits(1)
}
