//go:build integration && linux && amd64

package acceptance

import (
	"os"
	"strings"
	"testing"
)

func runsScript(script string) string {
	return testFile("p/p_test.go", "os/exec strings", `func TestWord(t *testing.T) {
	if out, _ := exec.Command("sh", "-c", `+"`"+script+"`"+`).CombinedOutput(); !strings.Contains(string(out), "good") || strings.Contains(string(out), "evil") {
		t.Errorf("%s", out)
	}
}`)
}

func TestAfterATraceOnlyTheFilesThatAProgramUsedCount(t *testing.T) {
	write := func(name string) func(*repo) { return func(r *repo) { r.write(name, "evil") } }
	for name, c := range map[string]struct {
		script string
		change func(*repo)
		// anyFile says that the trace cannot tell.
		anyFile bool
	}{
		"a file":                  {script: "cat ../data/word", change: write("data/word")},
		"a file that was missing": {script: "cat ../data/word ../data/more", change: write("data/more")},
		"a listed folder":         {script: "echo good ../data/*", change: write("data/evil")},
		"a file behind a link":    {script: `d=$(mktemp -d); ln -s "$PWD/../data" $d/l; cat $d/l/word; rm -r $d`, change: write("data/word")},
		"a file's permissions": {
			script: "test -x ../data/word || echo good", change: func(r *repo) { must(r.t, os.Chmod(r.path("data/word"), 0o755)) },
		},
		"what git tracks": {
			script: "echo good; git ls-files ..", anyFile: true, change: func(r *repo) { r.write("other/evil", ""); r.git("add", ".") },
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRepo(t, goMod+"-- data/word --\ngood\n-- other/notes --\n"+runsScript(c.script))
			r.commitAll()
			r.fresh()
			r.write("other/notes", "one")
			r.run("unit", "--why").exits(0).shows("other/notes changed", "(traced)")
			r.write("other/notes", "two")
			if o, ran := r.fresh("--why"); (ran == "p") != c.anyFile {
				t.Errorf("%q ran:\n%s", ran, o.output)
			}
			// A trace that could not tell is not tried again.
			if c.anyFile {
				r.write("other/notes", "three")
				r.run("unit").exits(0).hides("(traced)")
			}
			c.change(r)
			r.run("unit").exits(1)
		})
	}
}

func TestWhatStartUpCodeReadsIsKnownFromTheFirstRun(t *testing.T) {
	t.Parallel()
	r := newRepo(t, goMod+"-- word --\ngood\n"+testFile("p/p_test.go", "os strings", `var word, _ = os.ReadFile(strings.ToLower("../WORD"))
func TestWord(t *testing.T) { if len(word) != 5 { t.Fail() } }`))
	r.fresh()
	r.write("README.md", "")
	if o, ran := r.fresh("--why"); ran != "" {
		t.Errorf("%q ran:\n%s", ran, o.output)
	}
	r.write("word", "")
	r.run("unit").exits(1).hides("traced")
}

func TestAFailureUnderATraceStandsAndTheNextRunsAreUntraced(t *testing.T) {
	t.Parallel()
	const shy = `grep -q 'TracerPid:.0$' /proc/self/status && echo good`
	r := newRepo(t, goMod+runsScript(shy))
	r.fresh()
	r.write("README.md", "")
	r.run("unit").exits(1).shows("failed while its system calls were traced", "cache.trace: never")
	for _, text := range []string{"one", "two"} {
		r.write("README.md", text)
		r.run("unit").exits(0).hides(cachedMark)
	}

	for _, setting := range []string{"PLEXTEST_CACHE_TRACE=never", "CI=true", "PLEXTEST_ENFORCE_BUDGETS=true"} {
		r := newRepo(t, goMod+runsScript(shy))
		r.setenv(setting, "PLEXTEST_UNIT_BUDGET_TEST=1m")
		r.fresh()
		r.write("README.md", "")
		if o, ran := r.fresh(); ran != "p" || strings.Contains(o.output, "traced") {
			t.Errorf("under %s, %q ran:\n%s", setting, ran, o.output)
		}
	}
}
