//go:build integration

package gotests

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestATestCannotTellPlextestFromGoTest(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("deep/deep_test.go", "flag fmt io os path/filepath runtime/debug", `
var stamp, colour = "", flag.String("colour", "", "")

func TestLooksAround(t *testing.T) {
	dir, _ := os.Getwd()
	input, _ := io.ReadAll(os.Stdin)
	build, _ := debug.ReadBuildInfo()
	self, _ := os.Stat(os.Args[0])
	text := fmt.Sprintln(dir, input, filepath.Base(os.Args[0]), self.Size(), build,
		stamp, *colour, flag.Args(), testing.Short())
	for _, name := range []string{"PWD", "PATH", "GOFLAGS", "GOWORK", "GOTMPDIR"} {
		text += fmt.Sprintln(os.LookupEnv(name))
	}
	flag.VisitAll(func(f *flag.Flag) { text += fmt.Sprintln(f.Name, f.Value) })
	os.WriteFile(os.Getenv("SEEN"), []byte(text), 0o666)
}`))
	r.Setenv("GOFLAGS=-short -tags=extra")
	flags := []string{
		"-count=1", "-ldflags", "-X example.test/shop/deep.stamp=v7", "-cpu=2",
		"-args", "-colour", "teal", "tail",
	}
	r.Setenv("SEEN=" + r.Path("by-go"))
	r.Tool("go", append([]string{"test", "-json", "./..."}, flags...)...).Exits(0)
	r.Setenv("SEEN=" + r.Path("by-plextest"))
	r.Run(append([]string{"unit", "--"}, flags...)...).Exits(0)
	want := r.Read("by-go")
	got := r.Read("by-plextest")
	if got != want || !strings.Contains(got, "v7 teal [tail] true") {
		t.Errorf("under plextest the test saw:\n%s\nunder go test:\n%s", got, want)
	}
}

func TestUnsupportedFlagsAreRefusedByName(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, severalModules)
	for flag, want := range map[string]string{
		"-fuzz=.": "-fuzz is not supported", "-c": "-c is not supported", "-timeout=30": "with a unit",
		"-run=(": "missing closing )", "-cpuprofile=cpu.out": "one package",
	} {
		r.Run("unit", "--", flag).Exits(2).Shows(want)
	}
	r.Run("unit", "-race").Exits(2).Shows("go after --")
	r.Run("unit", ".", "--", "-nonsense").Exits(1).Shows("flag provided but not defined: -nonsense")
}

func TestExecAndProfileFlags(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "os", `func TestWrapped(t *testing.T) {
	if os.Getenv("WRAPPED") == "" {
		t.Error("not wrapped")
	}
}`))
	r.Run("unit", "--", "-exec", "env WRAPPED=1", "-memprofile=mem.out").Exits(0)
	for _, name := range []string{"mem.out", "shop.test"} {
		if r.Read(name) == "" {
			t.Errorf("%s is empty", name)
		}
	}
}

const coveredCode = `
-- lib/lib.go --
package lib

func Used() int  { return 1 }
func Other() int { return 2 }
-- bare/bare.go --
package bare

func Never() int { return 3 }
-- app/app.go --
package app

import "example.test/shop/lib"

func Run() int { return lib.Other() }
-- lib/lib_test.go --
package lib

import "testing"

func TestUsed(t *testing.T) { Used() }
-- app/app_test.go --
package app

import "testing"

func TestRun(t *testing.T) { Run() }
`

// coverage adds up a profile by block, as go tool cover does.
func coverage(profile string) []string {
	counts := map[string]int{}
	lines := strings.Split(strings.TrimSpace(profile), "\n")
	for _, line := range lines[1:] {
		var block string
		var statements, count int
		_, _ = fmt.Sscan(line, &block, &statements, &count)
		counts[block] += count
	}
	summed := lines[:1]
	for block, count := range counts {
		summed = append(summed, fmt.Sprint(block, " ", count))
	}
	return slices.Sorted(slices.Values(summed))
}

func TestCoverageMatchesGoTest(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+coveredCode)
	for _, flag := range []string{"-covermode=count", "-coverpkg=./..."} {
		byGo := r.Tool("go", "test", flag, "-coverprofile=want.out", "./...").Exits(0)
		for _, how := range []string{"built", "cached"} {
			o := r.Run("unit", "--", flag, "-coverprofile=got.out").Exits(0)
			got := coverage(r.Read("got.out"))
			want := coverage(r.Read("want.out"))
			if !slices.Equal(got, want) {
				t.Errorf("%s, %s: profile is %q, want %q", flag, how, got, want)
			}
			for line := range strings.Lines(byGo.Stdout) {
				if _, percent, _ := strings.Cut(line, "coverage: "); strings.HasPrefix(line, "ok") {
					o.Shows(strings.TrimSpace(percent))
				}
			}
			if how == "cached" {
				o.Shows("(cached)")
			}
			Must(t, os.Remove(r.Path("got.out")))
		}
	}
}

func TestCoverageIsMergedAcrossModules(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+coveredCode+"-- extra/go.mod --\nmodule example.test/extra\n\ngo 1.24\n"+
		"-- extra/extra.go --\npackage extra\n\nfunc One() int { return 1 }\n"+
		TestFile("extra/extra_test.go", "", "func TestOne(t *testing.T) { One() }"))
	r.Run("unit", "--", "-coverprofile=out/cover.out").Exits(0).Shows("coverage: 60.0% of statements, in out/cover.out")
	profile := r.Read("out/cover.out")
	if strings.Count(profile, "mode: ") != 1 || !strings.Contains(profile, "example.test/extra/extra.go") ||
		!strings.Contains(profile, "shop/bare/bare.go") {
		t.Errorf("profile:\n%s", profile)
	}
}

func TestTotalCoverageIsReportedAndShardsAddUpToIt(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+coveredCode)
	const total = "75.0% of 4 statements"
	cover := func(file string, flags ...string) Outcome {
		goFlags := []string{"--", "-coverpkg=./...", "-coverprofile=../" + file}
		return r.Run(slices.Concat([]string{"unit"}, flags, goFlags)...).Exits(0)
	}
	cover("whole.out", "--html=../run.html", "--json=../whole.json").Shows("total coverage: " + total)
	if !strings.Contains(r.Read("../run.html"), total) || strings.Contains(r.Read("../whole.json"), "mode: set") {
		t.Error("want the total in the page, and no profile in the result of a whole run")
	}
	r.Run("report", "../whole.json").Exits(0).Shows(total)

	cover("1.out", "--shard=1/2", "--json=../1.json").Hides(total)
	cover("2.out", "--shard=2/2", "--json=../2.json").Hides(total)
	r.Run("report", "../1.json", "../2.json", "--coverprofile=../merged.out").Exits(0).Shows(total)
	got := coverage(r.Read("../merged.out"))
	want := coverage(r.Read("../whole.out"))
	if !slices.Equal(got, want) {
		t.Errorf("the shards add up to %q, want %q", got, want)
	}
	r.Run("unit").Exits(0).Hides("coverage")
}
