//go:build integration

package cache

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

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
	t.Parallel()
	const read = `func read(name string) string { data, _ := os.ReadFile(name); return string(data) }` + "\n"
	const showsGodebug = `func word() string {
	if info, _ := debug.ReadBuildInfo(); strings.Contains(fmt.Sprint(info), "panicnil") { return "evil" }
	return "good"
}`
	edit := func(name string) func(*Repo) {
		return func(r *Repo) {
			before, err := os.Stat(r.Path(name))
			Must(r.T, err)
			r.Write(name, strings.ReplaceAll(r.Read(name), "good", "evil"))
			Must(r.T, os.Chtimes(r.Path(name), before.ModTime(), before.ModTime()))
		}
	}
	for name, c := range map[string]struct {
		files, imports, code, word string
		link                       [2]string
		change                     func(*Repo)
		// unloadable says that no test can be listed after the change.
		unloadable bool
	}{
		"an import three deep": {
			files: "-- a/a.go --\npackage a\nimport \"example.test/shop/b\"\n//go:noinline\n" +
				"func Word() string { return b.Word() }\n" +
				"-- b/b.go --\npackage b\nimport \"example.test/shop/c\"\n//go:noinline\nfunc Word() string { return c.Word() }\n" +
				"-- c/c.go --\npackage c\n//go:noinline\nfunc Word() string { return \"good\" }\n",
			imports: "example.test/shop/a", word: "a.Word()", change: edit("c/c.go"),
		},
		"an embedded file": {
			files: "-- p/word --\ngood\n", imports: "embed", code: "//go:embed word\nvar word string\nvar _ embed.FS",
			word: "word", change: edit("p/word"),
		},
		"a file of the same size and time": {
			files:   "-- word --\ngood\n",
			imports: "os",
			code:    read,
			word:    `read("../word")`,
			change:  edit("word"),
		},
		"a file outside the repository": {
			files:   "-- ../word --\ngood\n",
			imports: "os",
			code:    read,
			word:    `read("../../word")`,
			change:  edit("../word"),
		},
		"a file read while initialising": {
			files: "-- conf/word --\ngood\n", imports: "os path/filepath",
			code: read + `var word = read(filepath.Join("..", "conf", "word"))`,
			word: "word", change: edit("conf/word"),
		},
		"a file read by TestMain": {
			files: "-- word --\ngood\n", imports: "os",
			code: read + `var word string; func TestMain(m *testing.M) { word = read("../" + "word"); m.Run() }`,
			word: "word", change: edit("word"),
		},
		"a file read by a child process": {
			files: "-- word --\ngood\n", imports: "os/exec",
			code: `func cat() string { out, _ := exec.Command("cat", "../word").Output(); return string(out) }`,
			word: "cat()", change: edit("word"),
		},
		"a program that the test builds": {
			files: "-- cmd/main.go --\npackage main\nfunc main() { print(\"good\") }\n", imports: "os/exec",
			code: `func run() string { out, _ := exec.Command("go", "run", "../cmd").CombinedOutput(); return string(out) }`,
			word: "run()", change: edit("cmd/main.go"),
		},
		"a new file in a listed folder": {
			files: "-- cases/good --\n", imports: "os",
			code: `func first() string { all, _ := os.ReadDir("../cases"); return all[0].Name() }`,
			word: "first()", change: func(r *Repo) { r.Write("cases/evil", "") },
		},
		"a new log in a directory that is searched": {
			files: "-- samples/good.log --\n", imports: "path/filepath",
			code: `func first() string { all, _ := filepath.Glob("../samples/*.log"); return all[0] }`,
			word: "first()", change: func(r *Repo) { r.Write("samples/evil.log", "") },
		},
		"a file that only a second m.Run reads": {
			files: "-- word --\ngood\n", imports: "os", word: "word()", change: edit("word"),
			code: read + `var second bool
func TestMain(m *testing.M) { m.Run(); second = true; os.Exit(m.Run()) }
func word() string { if second { return read("../word") }; return "good" }`,
		},
		"a vendor directory that go refuses": {
			files: "-- go.mod --\nmodule example.test/shop\ngo 1.24\nrequire example.test/h v1.0.0\n" +
				"replace example.test/h => ./h\n-- h/go.mod --\nmodule example.test/h\n",
			word: `"good"`, change: func(r *Repo) { r.Write("vendor/stray", "") }, unloadable: true,
		},
		"a go.work that git ignores": {
			files: "-- .gitignore --\ngo.work*\n", imports: "runtime/debug fmt", code: showsGodebug, word: "word()",
			change: func(r *Repo) { r.Write("go.work", "go 1.24\nuse .\ngodebug panicnil=1\n") },
		},
		"a method that nothing names": {
			files:   "-- a/a.go --\npackage a\ntype T int\nfunc (T) String() string { return \"good\" }\n",
			imports: "fmt example.test/shop/a", word: "fmt.Sprint(a.T(0))", change: edit("a/a.go"),
		},
		"a package named unlike its folder": {
			files: "-- a/a.go --\npackage other\nimport \"os\"\n" +
				"func Read() string { data, _ := os.ReadFile(\"../word\"); return string(data) }\n-- word --\ngood\n",
			imports: "example.test/shop/a", code: "var word = other.Read()", word: "word", change: edit("word"),
		},
		"an error that the tests do not reach": {
			files: "-- a/a.go --\npackage a\nimport \"example.test/shop/b\"\nconst Word = \"good\"\n" +
				"func unused() { b.Is_good() }\n-- b/b.go --\npackage b\nfunc Is_good() {}\n",
			imports: "example.test/shop/a", word: "a.Word", change: edit("b/b.go"),
		},
		"a file that a tag now hides": {
			files: "-- a/a.go --\npackage a\nvar Word string\n" +
				"-- a/b.go --\n//go:build !good\n\npackage a\nfunc init() { Word = \"go\" + \"od\" }\n",
			imports: "example.test/shop/a", word: "a.Word",
			change: func(r *Repo) { r.Write("a/b.go", strings.Replace(r.Read("a/b.go"), "!", "", 1)) },
		},
		"a deleted file": {
			files:   "-- a/a.go --\npackage a\nvar Word string\n-- a/b.go --\npackage a\nfunc init() { Word = \"good\" }\n",
			imports: "example.test/shop/a", word: "a.Word", change: func(r *Repo) { Must(r.T, os.Remove(r.Path("a/b.go"))) },
		},
		"a new file among the embedded": {
			files: "-- a/a.go --\npackage a\nimport \"embed\"\n//go:embed pages\nvar pages embed.FS\n" +
				"func First() string { all, _ := pages.ReadDir(\"pages\"); return all[0].Name() }\n-- a/pages/good.md --\n",
			imports: "example.test/shop/a", word: "a.First()", change: func(r *Repo) { r.Write("a/pages/evil.md", "") },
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
			code: `func word() string { data, _ := os.ReadFile("testdata/word.md"); return string(data) }`,
			word: "word()", change: edit("shared/word.md"),
		},
		"a file behind a link that the test makes": {
			files: "-- word --\ngood\n", imports: "os path/filepath", code: read + `func linked(dir string) string {
	target, _ := filepath.Abs("../wo" + strings.ToLower("RD"))
	os.Symlink(target, dir+"/link")
	return read(dir + "/link")
}`, word: "linked(t.TempDir())", change: edit("word"),
		},
		"where a link points": {
			link: [2]string{"good", "q/link"}, imports: "os",
			code: `func target() string { to, _ := os.Readlink(strings.ToLower("../Q/LINK")); return to }`,
			word: "target()", change: func(r *Repo) {
				Must(r.T, os.Remove(r.Path("q/link")))
				Must(r.T, os.Symlink("evil", r.Path("q/link")))
			},
		},
		"a file opened after TestMain has moved": {
			files: "-- README.md --\ngood\n", imports: "os",
			code: read + `func TestMain(m *testing.M) { os.Chdir(".."); m.Run() }`,
			word: `read("README.md")`, change: edit("README.md"),
		},
		"source that the test searches": {
			files: "-- a/a.go --\npackage a // good\n", imports: "os path/filepath",
			code: read + `func first() string { all, _ := filepath.Glob("../a/*.go"); return read(all[0]) }`,
			word: "first()", change: edit("a/a.go"),
		},
		"what a helper's method builds for TestMain": {
			files: "-- .gitignore --\n*.gen.go\n-- cmd/main.go --\npackage main\nimport _ \"embed\"\n" +
				"//go:embed help.md\nvar help string\nfunc main() { print(help, more) }\n" +
				"-- cmd/help.md --\ngood\n-- cmd/more.gen.go --\npackage main\nconst more = 1\n" + runsGo("h"),
			imports: "example.test/shop/h",
			code:    `var word string; func TestMain(m *testing.M) { word = h.App{}.Run(); m.Run() }`,
			word:    "word", change: edit("cmd/help.md"),
		},
		"what a vendored library builds": {
			files: "-- go.mod --\nmodule example.test/shop\ngo 1.24\nrequire example.test/h v1.0.0\n" +
				runsGo("vendor/example.test/h") +
				"-- vendor/modules.txt --\n# example.test/h v1.0.0\n## explicit\nexample.test/h\n" +
				"-- cmd/main.go --\npackage main\nfunc main() { print(\"good\") }\n",
			imports: "example.test/h", code: `var word = h.App{}.Run()`, word: "word", change: edit("cmd/main.go"),
		},
		"a variable named by a constant": {
			imports: "os cmp", code: `const name = "WORD"; var word = cmp.Or(os.Getenv(name), "good")`,
			word: "word", change: func(r *Repo) { r.Setenv("WORD=evil") },
		},
		"a variable": {
			imports: "os cmp",
			word:    `cmp.Or(os.Getenv("WORD"), "good")`,
			change:  func(r *Repo) { r.Setenv("WORD=evil") },
		},
		"a variable read while initialising": {
			imports: "os cmp", code: `var word = cmp.Or(os.Getenv("WORD"), "good")`, word: "word",
			change: func(r *Repo) { r.Setenv("WORD=evil") },
		},
		"a variable found by listing them all": {
			imports: "os slices", word: `map[bool]string{false: "good"}[slices.Contains(os.Environ(), "WORD=evil")]`,
			change: func(r *Repo) { r.Setenv("WORD=evil") },
		},
		"a linker flag": {
			code:   `var word = "good"`,
			word:   "word",
			change: func(r *Repo) { r.Setenv("GOFLAGS=-ldflags=-X=example.test/shop/p.word=evil") },
		},
		"a godebug line": {
			imports: "runtime/debug fmt", code: showsGodebug, word: "word()",
			change: func(r *Repo) { r.Write("go.mod", r.Read("go.mod")+"godebug panicnil=1\n") },
		},
		"a comment that vet refuses": {word: `"good"`, change: func(r *Repo) {
			r.Write("p/p_test.go", r.Read("p/p_test.go")+"//go:build linux\n")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := NewRepo(t, GoMod+c.files+TestFile("p/p_test.go", c.imports+" strings", c.code+`
func TestWord(t *testing.T) {
	if word := `+c.word+`; !strings.Contains(word, "good") {
		t.Error(word)
	}
}`))
			if c.link[0] != "" {
				Must(t, os.MkdirAll(filepath.Dir(r.Path(c.link[1])), 0o777))
				Must(t, os.Symlink(c.link[0], r.Path(c.link[1])))
			}
			r.CommitAll()
			r.Run("unit", "./p").Exits(0)
			r.Run("unit", "./p").Exits(0).Shows(CachedMark)
			variables := len(r.Env)
			c.change(r)
			// Git knows nothing of variables, or of files outside the checkout.
			if len(r.Env) == variables && !c.unloadable && !strings.Contains(c.files, "-- ../") {
				r.Run("list", "unit", "./p", "--changed").Shows("TestWord")
			}
			r.Run("unit", "./p").Exits(1)
			r.Run("unit", "./p").Exits(1)
		})
	}
}

var twoUsers = GoMod + "-- lib/lib.go --\npackage lib\nfunc A() {}\nfunc B() {}\n" +
	TestFile("a/a_test.go", "example.test/shop/lib", "func TestA(*testing.T) { lib.A() }") +
	TestFile("b/b_test.go", "example.test/shop/lib", "func TestB(*testing.T) { lib.B() }")

// fresh returns the packages that ran, and were not cached.
func runAndListRan(r *Repo, args ...string) (o Outcome, ran string) {
	r.T.Helper()
	o, run := r.RunJSON("unit", args...)
	for _, suite := range run.Tiers[0].Suites {
		if !suite.Cached {
			ran += path.Base(suite.Name)
		}
	}
	return o.Exits(0), ran
}

func TestOnlyWhatAnEditReachesRuns(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, twoUsers)
	builds := spyOnGo(r, "")
	r.Run("unit", "--why").Exits(0).Shows("shop/a: no earlier pass")
	r.Write("lib/lib.go", strings.Replace(r.Read("lib/lib.go"), "B() {}", "B() { print() }", 1))
	if o, ran := runAndListRan(r, "--why"); ran != "b" || builds() != 2 {
		t.Errorf("%q ran, after %d builds:\n%s", ran, builds(), o.Output)
	} else {
		o.Shows("shop/b: lib/lib.go changed").Hides("shop/a: ")
	}

	r.Setenv("PLEXTEST_CACHE_REACH=packages")
	runAndListRan(r)
	r.Write("lib/lib.go", r.Read("lib/lib.go")+"func C() {}\n")
	if o, ran := runAndListRan(r); ran != "ab" {
		t.Errorf("%q ran:\n%s", ran, o.Output)
	}
}

func TestWithNothingChangedTheGoCommandIsOnlyAskedForItsSettings(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, twoUsers)
	runAndListRan(r)
	goTool, err := exec.LookPath("go")
	Must(t, err)
	r.Write("../spy/go", "#!/bin/sh\n[ \"$1\" = env ] && exec "+goTool+" \"$@\"\n")
	r.Setenv("PATH=" + r.Path("../spy") + ":" + os.Getenv("PATH"))
	if o, ran := runAndListRan(r); ran != "" {
		t.Errorf("%q ran:\n%s", ran, o.Output)
	}
}

func TestTheKeptGraphFollowsEveryChangeToThePackages(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, twoUsers)
	for _, c := range []struct{ add, remove, want string }{
		{want: "TestA TestB"},
		{add: Passing("a/more_test.go", "TestMore"), want: "TestA TestMore TestB"},
		{add: "-- a/more_test.go --\n//go:build never\n\npackage a\n", want: "TestA TestB"},
		{add: Passing("c/deep/c_test.go", "TestC"), want: "TestA TestB TestC"},
		{add: "-- c/deep/c_test.go --\n//go:build never\n\npackage c\n", want: "TestA TestB"},
		{add: Passing("c/deep/c_test.go", "TestD"), want: "TestA TestB TestD"},
		{add: "-- go.mod --\nmodule example.test/shop\ngo 1.25\nignore ./c\n", want: "TestA TestB"},
		{remove: "b", want: "TestA"},
	} {
		r.Add(c.add)
		if c.remove != "" {
			Must(t, os.RemoveAll(r.Path(c.remove)))
		}
		for range 2 {
			if got := Listed(r.Run("list", "unit").Exits(0)); got != c.want {
				t.Fatalf("after %+v: %q", c, got)
			}
		}
	}
}

func TestEverydayNoiseLeavesResultsCached(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- plextest.yaml --\ncache: {ignore_env: [MY_JOB], ignore_files: [tmp]}\n"+
		TestFile("a/a_test.go", "os os/exec",
			`func TestA(*testing.T) {
	exec.Command("true").Run()
	os.WriteFile("scratch.db", nil, 0o666)
	os.Remove("scratch.db")
}`)+
		TestFile("b/b_test.go", "os",
			`func TestMain(m *testing.M) { os.WriteFile("built", []byte("same"), 0o666); os.Chdir(".."); m.Run() }
func TestB(*testing.T) {}`))
	r.Write("b/built", "same")
	r.CommitAll()
	var o Outcome
	for round := range 3 {
		number := strconv.Itoa(round)
		r.Setenv("GIT_COMMIT="+number, "WT_SESSION="+number, "MY_JOB="+number)
		r.Write("tmp/note", number)
		r.Write("earlier-"+number+".log", number)
		o = r.Tool("sh", "-c", `"$0" unit --why -j1 --json shard-`+number+`.json | tee console.log`, Binary)
	}
	if strings.Count(o.Output, CachedMark) != 2 {
		t.Errorf("not all is cached:\n%s", o.Output)
	}
}
