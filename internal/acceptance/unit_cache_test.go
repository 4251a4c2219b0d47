//go:build integration

package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const cachedMark = "(cached)"

func TestAPassIsCachedAndSurvivesAFreshCheckout(t *testing.T) {
	files := goMod + "-- testdata/word --\nplum\n" + testFile("shop_test.go", "os time", `func TestWord(t *testing.T) {
	time.Sleep(300 * time.Millisecond)
	if _, err := os.ReadFile("testdata/word"); err != nil {
		t.Fatal(err)
	}
}`)
	r := newRepo(t, files)
	o, first := r.runJSON("unit", "--junit", "junit.xml")
	o.exits(0).hides(cachedMark)

	must(t, os.RemoveAll(r.dir))
	r.add(files)
	r.setenv("UNRELATED=1")
	o, second := r.runJSON("unit")
	o.exits(0).shows(cachedMark)
	if was, is := first.Tiers[0], second.Tiers[0]; is.TestTime != was.TestTime || is.Suites[0].Tests[0].Elapsed != was.Suites[0].Tests[0].Elapsed {
		t.Errorf("the cached run took %v, and the one that it repeats %v", is.TestTime, was.TestTime)
	}
	r.run("unit", "--", "-v").exits(0).shows(cachedMark, "--- PASS: TestWord")
	r.run("unit", "--", "-count=1").exits(0).hides(cachedMark)
	r.run("unit", "--", "-short").exits(0).hides(cachedMark)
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
			r := newRepo(t, goMod+c.files+testFile("p/p_test.go", c.imports+" strings", c.code+`
func TestWord(t *testing.T) {
	if word := `+c.word+`; !strings.Contains(word, "good") {
		t.Error(word)
	}
}`))
			r.run("unit").exits(0)
			r.run("unit").exits(0).shows(cachedMark)
			c.change(r)
			r.run("unit").exits(1)
			r.run("unit").exits(1)
		})
	}
}

func TestAFailureOutsideTheCacheExpiresAnEarlierPass(t *testing.T) {
	// The cache cannot see a system call.
	r := newRepo(t, goMod+testFile("shop_test.go", "syscall", `func TestUnseen(t *testing.T) {
	if syscall.Access("../broken", 0) == nil {
		t.Fail()
	}
}`))
	r.run("unit").exits(0)
	r.write("../broken", "")
	r.run("unit").exits(0).shows(cachedMark)
	r.run("unit", "--", "-count=1").exits(1)
	r.run("unit").exits(1)
}

func TestAnInputEditedDuringTheRunIsNotCached(t *testing.T) {
	r := newRepo(t, goMod+"-- word --\ngood\n"+testFile("shop_test.go", "os", `func TestWord(t *testing.T) {
	if word, _ := os.ReadFile("word"); string(word) != "good\n" {
		t.Error(string(word))
	}
	os.WriteFile("word", []byte("evil\n"), 0o666)
}`))
	r.run("unit").exits(0)
	r.run("unit").exits(1)
}

// spyOnGo puts a go on PATH that runs a shell snippet before each go test, and
// returns a function that counts those.
func spyOnGo(r *repo, snippet string) (builds func() int) {
	goTool, err := exec.LookPath("go")
	must(r.t, err)
	r.write("../spy/calls", "")
	r.write("../spy/go", "#!/bin/sh\nif [ \"$1\" = test ]; then echo \"$*\" >>"+r.path("../spy/calls")+"; "+snippet+"\nfi\nexec "+goTool+" \"$@\"\n")
	r.setenv("PATH=" + r.path("../spy") + ":" + os.Getenv("PATH"))
	return func() int { return strings.Count(r.read("../spy/calls"), "\n") }
}

func TestABinaryBuiltFromAnEditInFlightIsNotKept(t *testing.T) {
	failing := testFile("shop_test.go", "", "func TestIt(t *testing.T) { t.Fail() }")
	r := newRepo(t, goMod+failing)
	spyOnGo(r, "[ -e ../edited ] || { touch ../edited; sed -i s/Fail/Log/ shop_test.go; }")
	r.run("unit").exits(0)
	r.add(failing)
	r.run("unit").exits(1)
}

func TestAChangedStaticLibraryIsLinkedAgain(t *testing.T) {
	r := newRepo(t, goMod+"-- shop.go --\npackage shop\n\n// #cgo LDFLAGS: -L${SRCDIR}/lib -lsides\n// int sides(void);\nimport \"C\"\n\nfunc Sides() int { return int(C.sides()) }\n"+
		testFile("shop_test.go", "", "func TestSides(t *testing.T) { if Sides() != 6 { t.Fail() } }"))
	for code, sides := range []string{"6", "7"} {
		r.write("lib/sides.c", "int sides(void) { return "+sides+"; }")
		r.tool("sh", "-c", "cd lib && cc -fPIC -c sides.c && ar rcs libsides.a sides.o").exits(0)
		r.run("unit").exits(code)
	}
}

func TestBinariesAreKeptBoundedAndRepaired(t *testing.T) {
	r := newRepo(t, goMod+passing("shop_test.go", "TestRoot")+"-- bare/bare.go --\npackage bare\n")
	builds := spyOnGo(r, "")
	rerun := func(want int) {
		t.Helper()
		r.run("unit", "--", "-count=1").exits(0)
		if got := builds(); got != want {
			t.Fatalf("go test has built %d times, want %d", got, want)
		}
	}
	rerun(1)
	rerun(1)
	r.run("cache").exits(0).shows("binaries      2")

	kept, _ := filepath.Glob(filepath.Join(r.cache, "*/binaries/*/shop.test"))
	must(t, os.Truncate(kept[0], 1000))
	rerun(2)
	rerun(2)

	r.run("cache", "clear").exits(0).shows("binaries      0")
	r.setenv("PLEXTEST_CACHE_MAX_SIZE=100kB")
	rerun(3)
	rerun(4)
}

func TestTwoRunsAndAClearShareOneCache(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "os time", `func TestCrashes(t *testing.T) {
	os.WriteFile(os.Getenv("MARK"), nil, 0o666)
	for _, err := os.Stat("../go-on"); err != nil; _, err = os.Stat("../go-on") {
		time.Sleep(10 * time.Millisecond)
	}
	os.Exit(3)
}

func TestNeedsTheBinaryAgain(t *testing.T) {}`))
	var runs []*process
	for _, mark := range []string{"../first", "../second"} {
		r.setenv("MARK=" + mark)
		runs = append(runs, r.start("unit"))
	}
	runs[0].awaitFile(r.path("../first"))
	runs[1].awaitFile(r.path("../second"))
	r.run("cache", "clear").exits(0)
	r.write("../go-on", "")
	for _, run := range runs {
		run.wait().exits(1).shows("FAIL: 1 passed, 1 failed\n")
	}
	if left, _ := filepath.Glob(filepath.Join(r.cache, "*/scratch/*")); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestAModuleThatIsSlowToBuildHoldsUpNoOther(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "os", `func TestQuick(t *testing.T) { os.WriteFile("../ran", nil, 0o666) }`)+
		"-- slow/go.mod --\nmodule example.test/slow\n\ngo 1.24\n"+passing("slow/slow_test.go", "TestSlow"))
	goTool, err := exec.LookPath("go")
	must(t, err)
	// The slow module compiles only once the other's test has run.
	r.write("../spy/go", "#!/bin/sh\ncase \"$PWD $*\" in */slow\\ *-export*) until [ -e ../../ran ]; do sleep 0.05; done ;; esac\nexec "+goTool+" \"$@\"\n")
	r.setenv("PATH=" + r.path("../spy") + ":" + os.Getenv("PATH"))
	r.run("unit").exits(0).shows("PASS: 2 passed")
}
