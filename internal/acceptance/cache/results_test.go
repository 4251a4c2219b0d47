//go:build integration

package cache

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestAPassIsCachedAndSurvivesAFreshCheckout(t *testing.T) {
	t.Parallel()
	files := GoMod + "-- testdata/word --\nplum\n" + TestFile("shop_test.go", "os time", `func TestWord(t *testing.T) {
	time.Sleep(300 * time.Millisecond)
	if _, err := os.ReadFile("testdata/word"); err != nil {
		t.Fatal(err)
	}
}`)
	r := NewRepo(t, files)
	o, first := r.RunJSON("unit", "--junit", "junit.xml")
	o.Exits(0).Hides(CachedMark)

	Must(t, os.RemoveAll(r.Dir))
	r.Add(files)
	r.Setenv("UNRELATED=1")
	o, second := r.RunJSON("unit")
	o.Exits(0).Shows(CachedMark)
	was := first.Tiers[0]
	is := second.Tiers[0]
	if is.TestTime != was.TestTime || is.Suites[0].Tests[0].Elapsed != was.Suites[0].Tests[0].Elapsed {
		t.Errorf("the cached run took %v, and the one that it repeats %v", is.TestTime, was.TestTime)
	}
	r.Run("unit", "--", "-v").Exits(0).Shows(CachedMark, "--- PASS: TestWord")
	r.Run("unit", "--", "-count=1").Exits(0).Hides(CachedMark)
	r.Run("unit", "--", "-short").Exits(0).Hides(CachedMark)
}

func TestAFailureOutsideTheCacheExpiresAnEarlierPass(t *testing.T) {
	t.Parallel()
	// The cache cannot see a system call for a computed name outside the repository.
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "syscall", `var broken = "../broken"

func TestUnseen(t *testing.T) {
	if syscall.Access(broken, 0) == nil {
		t.Fail()
	}
}`))
	r.Run("unit").Exits(0)
	r.Write("../broken", "")
	r.Run("unit").Exits(0).Shows(CachedMark)
	r.Run("unit", "--", "-count=1").Exits(1)
	r.Run("unit").Exits(1)
}

func TestAnInputEditedDuringTheRunIsNotCached(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- word --\ngood\n"+TestFile("shop_test.go", "os", `func TestWord(t *testing.T) {
	if word, _ := os.ReadFile("word"); string(word) != "good\n" {
		t.Error(string(word))
	}
	os.WriteFile("word", []byte("evil\n"), 0o666)
}`))
	r.Run("unit").Exits(0)
	r.Run("unit").Exits(1)
}

// spyOnGo puts a go on PATH that runs a shell snippet before each go test, and
// returns a function that counts those.
func spyOnGo(r *Repo, snippet string) (builds func() int) {
	goTool, err := exec.LookPath("go")
	Must(r.T, err)
	r.Write("../spy/calls", "")
	r.Write("../spy/go", "#!/bin/sh\nif [ \"$1\" = test ]; then echo \"$*\" >>"+r.Path("../spy/calls")+
		"; "+snippet+"\nfi\nexec "+goTool+" \"$@\"\n")
	r.Setenv("PATH=" + r.Path("../spy") + ":" + os.Getenv("PATH"))
	return func() int { return strings.Count(r.Read("../spy/calls"), "\n") }
}

func TestABinaryBuiltFromAnEditInFlightIsNotKept(t *testing.T) {
	t.Parallel()
	failing := TestFile("shop_test.go", "", "func TestIt(t *testing.T) { t.Fail() }")
	r := NewRepo(t, GoMod+failing)
	spyOnGo(r, "[ -e ../edited ] || { touch ../edited; sed -i s/Fail/Log/ shop_test.go; }")
	r.Run("unit").Exits(0)
	r.Add(failing)
	r.Run("unit").Exits(1)
}

func TestAChangedStaticLibraryIsLinkedAgain(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		GoMod+
			"-- shop.go --\npackage shop\n\n// #cgo LDFLAGS: -L${SRCDIR}/lib -lsides\n// int sides(void);\n"+
			"import \"C\"\n\nfunc Sides() int { return int(C.sides()) }\n"+
			TestFile("shop_test.go", "", "func TestSides(t *testing.T) { if Sides() != 6 { t.Fail() } }"))
	for code, sides := range []string{"6", "7"} {
		r.Write("lib/sides.c", "int sides(void) { return "+sides+"; }")
		r.Tool("sh", "-c", "cd lib && cc -fPIC -c sides.c && ar rcs libsides.a sides.o").Exits(0)
		r.Run("unit").Exits(code)
	}
}

func TestBinariesAreKeptBoundedAndRepaired(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestRoot")+"-- bare/bare.go --\npackage bare\n")
	builds := spyOnGo(r, "")
	rerun := func(want int) {
		t.Helper()
		r.Run("unit", "--", "-count=1").Exits(0)
		if got := builds(); got != want {
			t.Fatalf("go test has built %d times, want %d", got, want)
		}
	}
	rerun(1)
	rerun(1)
	r.Run("cache").Exits(0).Shows("binaries      1")

	kept, _ := filepath.Glob(filepath.Join(r.Cache, "*/binaries/*/shop.test"))
	Must(t, os.Truncate(kept[0], 1000))
	rerun(2)
	rerun(2)
	Must(t, os.Chmod(kept[0], 0o600))
	rerun(3)

	r.Run("cache", "clear").Exits(0).Shows("binaries      0")
	r.Setenv("PLEXTEST_CACHE_MAX_SIZE=100kB")
	rerun(4)
	rerun(5)
}

func TestTwoRunsAndAClearShareOneCache(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "os time", `func TestCrashes(t *testing.T) {
	os.WriteFile(os.Getenv("MARK"), nil, 0o666)
	for _, err := os.Stat("../go-on"); err != nil; _, err = os.Stat("../go-on") {
		time.Sleep(10 * time.Millisecond)
	}
	os.Exit(3)
}

func TestNeedsTheBinaryAgain(t *testing.T) {}`))
	var runs []*Process
	for _, mark := range []string{"../first", "../second"} {
		r.Setenv("MARK=" + mark)
		runs = append(runs, r.Start("unit"))
	}
	runs[0].AwaitFile(r.Path("../first"))
	runs[1].AwaitFile(r.Path("../second"))
	r.Run("cache", "clear").Exits(0)
	r.Write("../go-on", "")
	for _, run := range runs {
		run.Wait().Exits(1).Shows("FAIL: 1 passed, 1 failed\n")
	}
	if left, _ := filepath.Glob(filepath.Join(r.Cache, "*/scratch/*")); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestAModuleThatIsSlowToBuildHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	r := NewRepo(t,
		GoMod+TestFile("shop_test.go", "os", `func TestQuick(t *testing.T) { os.WriteFile("../ran", nil, 0o666) }`)+
			"-- slow/go.mod --\nmodule example.test/slow\n\ngo 1.24\n"+Passing("slow/slow_test.go", "TestSlow"))
	goTool, err := exec.LookPath("go")
	Must(t, err)
	// The slow module compiles only once the other's test has run.
	r.Write("../spy/go",
		"#!/bin/sh\ncase \"$PWD $*\" in */slow\\ test\\ *) until [ -e ../../ran ]; do sleep 0.05; done ;; esac\nexec "+
			goTool+" \"$@\"\n")
	r.Setenv("PATH=" + r.Path("../spy") + ":" + os.Getenv("PATH"))
	r.Run("unit").Exits(0).Shows("PASS: 2 passed")
}

func TestADamagedResultIsAMissAndHeals(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestRoot"))
	r.Run("unit").Exits(0)
	for _, pattern := range []string{"results/*/output-0", "results/*/manifest.json", "sources/*/*"} {
		files, _ := filepath.Glob(filepath.Join(r.Cache, "v1", pattern))
		for _, file := range files {
			data, err := os.ReadFile(file)
			Must(t, errors.Join(err, os.WriteFile(file, make([]byte, len(data)), 0o666)))
		}
		if o := r.Run("unit").Exits(0).Shows("PASS: 1 passed"); strings.HasPrefix(pattern, "results") {
			o.Hides(CachedMark)
		}
		r.Run("unit").Exits(0).Shows(CachedMark)
	}
}

func TestAnUnusableCacheIsNamed(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestRoot"))
	Must(t, os.Mkdir(r.Cache, 0o777))
	mounted := func(option string, command ...string) Outcome {
		const script = `mount -t tmpfs -o "$0" tmpfs "$PLEXTEST_CACHE_DIR" && exec "$@"`
		return r.Tool("unshare", append([]string{"-rm", "sh", "-c", script, option}, command...)...)
	}
	if _, err := exec.LookPath("unshare"); err != nil || mounted("noexec", "true").Code != 0 {
		t.Skip("this user cannot mount a file system")
	}
	mounted("noexec", Binary, "unit").Exits(3).Shows("no program can run", "PLEXTEST_CACHE_DIR")
	mounted("size=1m", Binary, "unit").Exits(3).Shows("no room left", "PLEXTEST_CACHE_DIR")
}
