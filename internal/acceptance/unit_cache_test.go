//go:build integration

package acceptance

import (
	"errors"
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

func TestAFailureOutsideTheCacheExpiresAnEarlierPass(t *testing.T) {
	// The cache cannot see a system call for a computed name outside the repository.
	r := newRepo(t, goMod+testFile("shop_test.go", "syscall", `var broken = "../broken"

func TestUnseen(t *testing.T) {
	if syscall.Access(broken, 0) == nil {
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
	r.run("cache").exits(0).shows("binaries      1")

	kept, _ := filepath.Glob(filepath.Join(r.cache, "*/binaries/*/shop.test"))
	must(t, os.Truncate(kept[0], 1000))
	rerun(2)
	rerun(2)
	must(t, os.Chmod(kept[0], 0o600))
	rerun(3)

	r.run("cache", "clear").exits(0).shows("binaries      0")
	r.setenv("PLEXTEST_CACHE_MAX_SIZE=100kB")
	rerun(4)
	rerun(5)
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
	r.write("../spy/go", "#!/bin/sh\ncase \"$PWD $*\" in */slow\\ test\\ *) until [ -e ../../ran ]; do sleep 0.05; done ;; esac\nexec "+goTool+" \"$@\"\n")
	r.setenv("PATH=" + r.path("../spy") + ":" + os.Getenv("PATH"))
	r.run("unit").exits(0).shows("PASS: 2 passed")
}

func TestADamagedResultIsAMissAndHeals(t *testing.T) {
	r := newRepo(t, goMod+passing("shop_test.go", "TestRoot"))
	r.run("unit").exits(0)
	for _, pattern := range []string{"results/*/output-0", "results/*/manifest.json", "sources/*/*"} {
		files, _ := filepath.Glob(filepath.Join(r.cache, "v1", pattern))
		for _, file := range files {
			data, err := os.ReadFile(file)
			must(t, errors.Join(err, os.WriteFile(file, make([]byte, len(data)), 0o666)))
		}
		if o := r.run("unit").exits(0).shows("PASS: 1 passed"); strings.HasPrefix(pattern, "results") {
			o.hides(cachedMark)
		}
		r.run("unit").exits(0).shows(cachedMark)
	}
}

func TestAnUnusableCacheIsNamed(t *testing.T) {
	r := newRepo(t, goMod+passing("shop_test.go", "TestRoot"))
	must(t, os.Mkdir(r.cache, 0o777))
	mounted := func(option string, command ...string) outcome {
		return r.tool("unshare", append([]string{"-rm", "sh", "-c", `mount -t tmpfs -o "$0" tmpfs "$PLEXTEST_CACHE_DIR" && exec "$@"`, option}, command...)...)
	}
	if _, err := exec.LookPath("unshare"); err != nil || mounted("noexec", "true").code != 0 {
		t.Skip("this user cannot mount a file system")
	}
	mounted("noexec", binary, "unit").exits(3).shows("no program can run", "PLEXTEST_CACHE_DIR")
	mounted("size=1m", binary, "unit").exits(3).shows("no room left", "PLEXTEST_CACHE_DIR")
}
