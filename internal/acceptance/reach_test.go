//go:build integration

package acceptance

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func (r *repo) commitAll() {
	r.t.Helper()
	r.git("init", "-b", "main")
	r.git("add", ".")
	r.git("commit", "-m", "Start")
}

func runsGo(dir string) string {
	return "-- " + dir + `/h.go --
package h
import "os/exec"
type App struct{}
func (App) Run() string { out, _ := exec.Command("go", "run", "../cmd").CombinedOutput(); return string(out) }
`
}

// In each case a test passes while it can find the word "good", until the change.
func TestNoStaleGreen(t *testing.T) {
	const read = `func read(name string) string { data, _ := os.ReadFile(name); return string(data) }` + "\n"
	edit := func(name string) func(*repo) {
		return func(r *repo) {
			before, err := os.Stat(r.path(name))
			must(r.t, err)
			r.write(name, strings.ReplaceAll(r.read(name), "good", "evil"))
			must(r.t, os.Chtimes(r.path(name), before.ModTime(), before.ModTime()))
		}
	}
	for name, c := range map[string]struct {
		files, imports, code, word string
		link                       [2]string
		change                     func(*repo)
	}{
		"an import three deep": {
			files: "-- a/a.go --\npackage a\nimport \"example.test/shop/b\"\n//go:noinline\nfunc Word() string { return b.Word() }\n" +
				"-- b/b.go --\npackage b\nimport \"example.test/shop/c\"\n//go:noinline\nfunc Word() string { return c.Word() }\n" +
				"-- c/c.go --\npackage c\n//go:noinline\nfunc Word() string { return \"good\" }\n",
			imports: "example.test/shop/a", word: "a.Word()", change: edit("c/c.go"),
		},
		"an embedded file": {
			files: "-- p/word --\ngood\n", imports: "embed", code: "//go:embed word\nvar word string\nvar _ embed.FS",
			word: "word", change: edit("p/word"),
		},
		"a file of the same size and time": {files: "-- word --\ngood\n", imports: "os", code: read, word: `read("../word")`, change: edit("word")},
		"a file outside the repository":    {files: "-- ../word --\ngood\n", imports: "os", code: read, word: `read("../../word")`, change: edit("../word")},
		"a file read while initialising": {
			files: "-- conf/word --\ngood\n", imports: "os path/filepath", code: read + `var word = read(filepath.Join("..", "conf", "word"))`,
			word: "word", change: edit("conf/word"),
		},
		"a file read by TestMain": {
			files: "-- word --\ngood\n", imports: "os", code: read + `var word string; func TestMain(m *testing.M) { word = read("../" + "word"); m.Run() }`,
			word: "word", change: edit("word"),
		},
		"a file read by a child process": {
			files: "-- word --\ngood\n", imports: "os/exec", code: `func cat() string { out, _ := exec.Command("cat", "../word").Output(); return string(out) }`,
			word: "cat()", change: edit("word"),
		},
		"a program that the test builds": {
			files: "-- cmd/main.go --\npackage main\nfunc main() { print(\"good\") }\n", imports: "os/exec",
			code: `func run() string { out, _ := exec.Command("go", "run", "../cmd").CombinedOutput(); return string(out) }`,
			word: "run()", change: edit("cmd/main.go"),
		},
		"a new file in a listed folder": {
			files: "-- cases/good --\n", imports: "os", code: `func first() string { all, _ := os.ReadDir("../cases"); return all[0].Name() }`,
			word: "first()", change: func(r *repo) { r.write("cases/evil", "") },
		},
		"a method that nothing names": {
			files:   "-- a/a.go --\npackage a\ntype T int\nfunc (T) String() string { return \"good\" }\n",
			imports: "fmt example.test/shop/a", word: "fmt.Sprint(a.T(0))", change: edit("a/a.go"),
		},
		"a package named unlike its folder": {
			files:   "-- a/a.go --\npackage other\nimport \"os\"\nfunc Read() string { data, _ := os.ReadFile(\"../word\"); return string(data) }\n-- word --\ngood\n",
			imports: "example.test/shop/a", code: "var word = other.Read()", word: "word", change: edit("word"),
		},
		"an error that the tests do not reach": {
			files:   "-- a/a.go --\npackage a\nimport \"example.test/shop/b\"\nconst Word = \"good\"\nfunc unused() { b.Is_good() }\n-- b/b.go --\npackage b\nfunc Is_good() {}\n",
			imports: "example.test/shop/a", word: "a.Word", change: edit("b/b.go"),
		},
		"a file that a tag now hides": {
			files:   "-- a/a.go --\npackage a\nvar Word string\n-- a/b.go --\n//go:build !good\n\npackage a\nfunc init() { Word = \"go\" + \"od\" }\n",
			imports: "example.test/shop/a", word: "a.Word",
			change: func(r *repo) { r.write("a/b.go", strings.Replace(r.read("a/b.go"), "!", "", 1)) },
		},
		"a deleted file": {
			files:   "-- a/a.go --\npackage a\nvar Word string\n-- a/b.go --\npackage a\nfunc init() { Word = \"good\" }\n",
			imports: "example.test/shop/a", word: "a.Word", change: func(r *repo) { must(r.t, os.Remove(r.path("a/b.go"))) },
		},
		"a new file among the embedded": {
			files: "-- a/a.go --\npackage a\nimport \"embed\"\n//go:embed pages\nvar pages embed.FS\n" +
				"func First() string { all, _ := pages.ReadDir(\"pages\"); return all[0].Name() }\n-- a/pages/good.md --\n",
			imports: "example.test/shop/a", word: "a.First()", change: func(r *repo) { r.write("a/pages/evil.md", "") },
		},
		"generated code that git ignores": {
			files:   "-- .gitignore --\n*.gen.go\n-- a/a.gen.go --\npackage a\nconst Word = \"good\"\n",
			imports: "example.test/shop/a", word: "a.Word", change: edit("a/a.gen.go"),
		},
		"a linked source file": {
			files: "-- shared/word.txt --\npackage a\nconst Word = \"good\"\n", link: [2]string{"../shared/word.txt", "a/a.go"},
			imports: "example.test/shop/a", word: "a.Word", change: edit("shared/word.txt"),
		},
		"linked test data": {
			files: "-- shared/word.md --\ngood\n", link: [2]string{"../shared", "p/testdata"}, imports: "os",
			code: `func word() string { data, _ := os.ReadFile("testdata/word.md"); return string(data) }`, word: "word()", change: edit("shared/word.md"),
		},
		"a file behind a link that the test makes": {
			files: "-- word --\ngood\n", imports: "os path/filepath", code: read + `func linked(dir string) string {
	target, _ := filepath.Abs("../wo" + strings.ToLower("RD"))
	os.Symlink(target, dir+"/link")
	return read(dir + "/link")
}`, word: "linked(t.TempDir())", change: edit("word"),
		},
		"where a link points": {
			link: [2]string{"good", "q/link"}, imports: "os", code: `func target() string { to, _ := os.Readlink(strings.ToLower("../Q/LINK")); return to }`,
			word: "target()", change: func(r *repo) {
				must(r.t, os.Remove(r.path("q/link")))
				must(r.t, os.Symlink("evil", r.path("q/link")))
			},
		},
		"a file opened after TestMain has moved": {
			files: "-- README.md --\ngood\n", imports: "os", code: read + `func TestMain(m *testing.M) { os.Chdir(".."); m.Run() }`,
			word: `read("README.md")`, change: edit("README.md"),
		},
		"source that the test searches": {
			files: "-- a/a.go --\npackage a // good\n", imports: "os path/filepath",
			code: read + `func first() string { all, _ := filepath.Glob("../a/*.go"); return read(all[0]) }`, word: "first()", change: edit("a/a.go"),
		},
		"what a helper's method builds for TestMain": {
			files: "-- .gitignore --\n*.gen.go\n-- cmd/main.go --\npackage main\nimport _ \"embed\"\n//go:embed help.md\nvar help string\nfunc main() { print(help, more) }\n" +
				"-- cmd/help.md --\ngood\n-- cmd/more.gen.go --\npackage main\nconst more = 1\n" + runsGo("h"),
			imports: "example.test/shop/h", code: `var word string; func TestMain(m *testing.M) { word = h.App{}.Run(); m.Run() }`,
			word: "word", change: edit("cmd/help.md"),
		},
		"what a vendored library builds": {
			files: "-- go.mod --\nmodule example.test/shop\ngo 1.24\nrequire example.test/h v1.0.0\n" + runsGo("vendor/example.test/h") +
				"-- vendor/modules.txt --\n# example.test/h v1.0.0\n## explicit\nexample.test/h\n-- cmd/main.go --\npackage main\nfunc main() { print(\"good\") }\n",
			imports: "example.test/h", code: `var word = h.App{}.Run()`, word: "word", change: edit("cmd/main.go"),
		},
		"a variable named by a constant": {
			imports: "os cmp", code: `const name = "WORD"; var word = cmp.Or(os.Getenv(name), "good")`, word: "word", change: func(r *repo) { r.setenv("WORD=evil") },
		},
		"a variable": {imports: "os cmp", word: `cmp.Or(os.Getenv("WORD"), "good")`, change: func(r *repo) { r.setenv("WORD=evil") }},
		"a variable read while initialising": {
			imports: "os cmp", code: `var word = cmp.Or(os.Getenv("WORD"), "good")`, word: "word", change: func(r *repo) { r.setenv("WORD=evil") },
		},
		"a variable found by listing them all": {
			imports: "os slices", word: `map[bool]string{false: "good"}[slices.Contains(os.Environ(), "WORD=evil")]`,
			change: func(r *repo) { r.setenv("WORD=evil") },
		},
		"a linker flag": {code: `var word = "good"`, word: "word", change: func(r *repo) { r.setenv("GOFLAGS=-ldflags=-X=example.test/shop/p.word=evil") }},
		"a godebug line": {
			imports: "runtime/debug fmt", code: `func word() string {
	if info, _ := debug.ReadBuildInfo(); strings.Contains(fmt.Sprint(info), "panicnil") { return "evil" }
	return "good"
}`, word: "word()", change: func(r *repo) { r.write("go.mod", r.read("go.mod")+"godebug panicnil=1\n") },
		},
		"a comment that vet refuses": {word: `"good"`, change: func(r *repo) {
			r.write("p/p_test.go", r.read("p/p_test.go")+"//go:build linux\n")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRepo(t, goMod+c.files+testFile("p/p_test.go", c.imports+" strings", c.code+`
func TestWord(t *testing.T) {
	if word := `+c.word+`; !strings.Contains(word, "good") {
		t.Error(word)
	}
}`))
			if c.link[0] != "" {
				must(t, os.MkdirAll(filepath.Dir(r.path(c.link[1])), 0o777))
				must(t, os.Symlink(c.link[0], r.path(c.link[1])))
			}
			r.commitAll()
			r.run("unit", "./p").exits(0)
			r.run("unit", "./p").exits(0).shows(cachedMark)
			variables := len(r.env)
			c.change(r)
			// Git knows nothing of variables, or of files outside the checkout.
			if len(r.env) == variables && !strings.Contains(c.files, "-- ../") {
				r.run("list", "unit", "./p", "--changed").shows("TestWord")
			}
			r.run("unit", "./p").exits(1)
			r.run("unit", "./p").exits(1)
		})
	}
}

var twoUsers = goMod + "-- lib/lib.go --\npackage lib\nfunc A() {}\nfunc B() {}\n" +
	testFile("a/a_test.go", "example.test/shop/lib", "func TestA(*testing.T) { lib.A() }") +
	testFile("b/b_test.go", "example.test/shop/lib", "func TestB(*testing.T) { lib.B() }")

// fresh returns the packages that ran, and were not cached.
func (r *repo) fresh(args ...string) (o outcome, ran string) {
	r.t.Helper()
	o, run := r.runJSON("unit", args...)
	for _, suite := range run.Tiers[0].Suites {
		if !suite.Cached {
			ran += path.Base(suite.Name)
		}
	}
	return o.exits(0), ran
}

func TestOnlyWhatAnEditReachesRuns(t *testing.T) {
	r := newRepo(t, twoUsers)
	builds := spyOnGo(r, "")
	r.run("unit", "--why").exits(0).shows("shop/a: no earlier pass")
	r.write("lib/lib.go", strings.Replace(r.read("lib/lib.go"), "B() {}", "B() { print() }", 1))
	if o, ran := r.fresh("--why"); ran != "b" || builds() != 2 {
		t.Errorf("%q ran, after %d builds:\n%s", ran, builds(), o.output)
	} else {
		o.shows("shop/b: lib/lib.go changed").hides("shop/a: ")
	}

	r.setenv("PLEXTEST_CACHE_REACH=packages")
	r.fresh()
	r.write("lib/lib.go", r.read("lib/lib.go")+"func C() {}\n")
	if o, ran := r.fresh(); ran != "ab" {
		t.Errorf("%q ran:\n%s", ran, o.output)
	}
}

func TestWithNothingChangedTheGoCommandIsOnlyAskedForItsSettings(t *testing.T) {
	r := newRepo(t, twoUsers)
	r.fresh()
	goTool, err := exec.LookPath("go")
	must(t, err)
	r.write("../spy/go", "#!/bin/sh\n[ \"$1\" = env ] && exec "+goTool+" \"$@\"\n")
	r.setenv("PATH=" + r.path("../spy") + ":" + os.Getenv("PATH"))
	if o, ran := r.fresh(); ran != "" {
		t.Errorf("%q ran:\n%s", ran, o.output)
	}
}

func TestTheKeptGraphFollowsEveryChangeToThePackages(t *testing.T) {
	r := newRepo(t, twoUsers)
	for _, c := range []struct{ add, remove, want string }{
		{want: "TestA TestB"},
		{add: passing("a/more_test.go", "TestMore"), want: "TestA TestMore TestB"},
		{add: "-- a/more_test.go --\n//go:build never\n\npackage a\n", want: "TestA TestB"},
		{add: passing("c/deep/c_test.go", "TestC"), want: "TestA TestB TestC"},
		{add: "-- c/deep/c_test.go --\n//go:build never\n\npackage c\n", want: "TestA TestB"},
		{add: passing("c/deep/c_test.go", "TestD"), want: "TestA TestB TestD"},
		{add: "-- go.mod --\nmodule example.test/shop\ngo 1.25\nignore ./c\n", want: "TestA TestB"},
		{remove: "b", want: "TestA"},
	} {
		if r.add(c.add); c.remove != "" {
			must(t, os.RemoveAll(r.path(c.remove)))
		}
		for range 2 {
			if got := listed(r.run("list", "unit").exits(0)); got != c.want {
				t.Fatalf("after %+v: %q", c, got)
			}
		}
	}
}

func TestEverydayNoiseLeavesResultsCached(t *testing.T) {
	r := newRepo(t, goMod+"-- plextest.yaml --\ncache: {ignore_env: [MY_JOB], ignore_files: [tmp]}\n"+
		testFile("a/a_test.go", "os os/exec", `func TestA(*testing.T) { exec.Command("true").Run(); os.WriteFile("scratch.db", nil, 0o666); os.Remove("scratch.db") }`)+
		testFile("b/b_test.go", "os", `func TestMain(m *testing.M) { os.WriteFile("built", []byte("same"), 0o666); os.Chdir(".."); m.Run() }; func TestB(*testing.T) {}`))
	r.write("b/built", "same")
	r.commitAll()
	var o outcome
	for round := range 3 {
		number := strconv.Itoa(round)
		r.setenv("GIT_COMMIT="+number, "WT_SESSION="+number, "MY_JOB="+number)
		r.write("tmp/note", number)
		r.write("earlier-"+number+".log", number)
		o = r.tool("sh", "-c", `"$0" unit --why -j1 --json shard-`+number+`.json | tee console.log`, binary)
	}
	if strings.Count(o.output, cachedMark) != 2 {
		t.Errorf("not all is cached:\n%s", o.output)
	}
}
