//go:build integration

package acceptance

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestATestCannotTellPlextestFromGoTest(t *testing.T) {
	r := newRepo(t, goMod+testFile("deep/deep_test.go", "flag fmt io os path/filepath runtime/debug", `
var stamp, colour = "", flag.String("colour", "", "")

func TestLooksAround(t *testing.T) {
	dir, _ := os.Getwd()
	input, _ := io.ReadAll(os.Stdin)
	build, _ := debug.ReadBuildInfo()
	self, _ := os.Stat(os.Args[0])
	text := fmt.Sprintln(dir, input, filepath.Base(os.Args[0]), self.Size(), build, stamp, *colour, flag.Args(), testing.Short())
	for _, name := range []string{"PWD", "PATH", "GOFLAGS", "GOWORK", "GOTMPDIR"} {
		text += fmt.Sprintln(os.LookupEnv(name))
	}
	flag.VisitAll(func(f *flag.Flag) { text += fmt.Sprintln(f.Name, f.Value) })
	os.WriteFile(os.Getenv("SEEN"), []byte(text), 0o666)
}`))
	r.setenv("GOFLAGS=-short -tags=extra")
	flags := []string{"-count=1", "-ldflags", "-X example.test/shop/deep.stamp=v7", "-cpu=2", "-args", "-colour", "teal", "tail"}
	r.setenv("SEEN=" + r.path("by-go"))
	r.tool("go", append([]string{"test", "-json", "./..."}, flags...)...).exits(0)
	r.setenv("SEEN=" + r.path("by-plextest"))
	r.run(append([]string{"unit", "--"}, flags...)...).exits(0)
	if want, got := r.read("by-go"), r.read("by-plextest"); got != want || !strings.Contains(got, "v7 teal [tail] true") {
		t.Errorf("under plextest the test saw:\n%s\nunder go test:\n%s", got, want)
	}
}

func TestUnsupportedFlagsAreRefusedByName(t *testing.T) {
	r := newRepo(t, severalModules)
	for flag, want := range map[string]string{
		"-fuzz=.": "-fuzz is not supported", "-c": "-c is not supported", "-timeout=30": "with a unit",
		"-run=(": "missing closing )", "-cpuprofile=cpu.out": "one package",
	} {
		r.run("unit", "--", flag).exits(2).shows(want)
	}
	r.run("unit", "-race").exits(2).shows("go after --")
	r.run("unit", ".", "--", "-nonsense").exits(1).shows("flag provided but not defined: -nonsense")
}

func TestExecAndProfileFlags(t *testing.T) {
	r := newRepo(t, goMod+testFile("shop_test.go", "os", `func TestWrapped(t *testing.T) {
	if os.Getenv("WRAPPED") == "" {
		t.Error("not wrapped")
	}
}`))
	r.run("unit", "--", "-exec", "env WRAPPED=1", "-memprofile=mem.out").exits(0)
	for _, name := range []string{"mem.out", "shop.test"} {
		if r.read(name) == "" {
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
	r := newRepo(t, goMod+coveredCode)
	for _, flag := range []string{"-covermode=count", "-coverpkg=./..."} {
		want := r.tool("go", "test", flag, "-coverprofile=want.out", "./...").exits(0)
		for _, how := range []string{"built", "cached"} {
			o := r.run("unit", "--", flag, "-coverprofile=got.out").exits(0)
			if got, want := coverage(r.read("got.out")), coverage(r.read("want.out")); !slices.Equal(got, want) {
				t.Errorf("%s, %s: profile is %q, want %q", flag, how, got, want)
			}
			for line := range strings.Lines(want.stdout) {
				if _, percent, _ := strings.Cut(line, "coverage: "); strings.HasPrefix(line, "ok") {
					o.shows(strings.TrimSpace(percent))
				}
			}
			if how == "cached" {
				o.shows("(cached)")
			}
			must(t, os.Remove(r.path("got.out")))
		}
	}
}

func TestCoverageIsMergedAcrossModules(t *testing.T) {
	r := newRepo(t, goMod+coveredCode+"-- extra/go.mod --\nmodule example.test/extra\n\ngo 1.24\n"+
		"-- extra/extra.go --\npackage extra\n\nfunc One() int { return 1 }\n"+
		testFile("extra/extra_test.go", "", "func TestOne(t *testing.T) { One() }"))
	r.run("unit", "--", "-coverprofile=out/cover.out").exits(0).shows("coverage: 60.0% of statements, in out/cover.out")
	profile := r.read("out/cover.out")
	if strings.Count(profile, "mode: ") != 1 || !strings.Contains(profile, "example.test/extra/extra.go") || !strings.Contains(profile, "shop/bare/bare.go") {
		t.Errorf("profile:\n%s", profile)
	}
}

func TestTotalCoverageIsReportedAndShardsAddUpToIt(t *testing.T) {
	r := newRepo(t, goMod+coveredCode)
	const total = "75.0% of 4 statements"
	cover := func(file string, flags ...string) outcome {
		return r.run(slices.Concat([]string{"unit"}, flags, []string{"--", "-coverpkg=./...", "-coverprofile=../" + file})...).exits(0)
	}
	cover("whole.out", "--html=../run.html", "--json=../whole.json").shows("total coverage: " + total)
	if !strings.Contains(r.read("../run.html"), total) || strings.Contains(r.read("../whole.json"), "mode: set") {
		t.Error("want the total in the page, and no profile in the result of a whole run")
	}
	r.run("report", "../whole.json").exits(0).shows(total)

	cover("1.out", "--shard=1/2", "--json=../1.json").hides(total)
	cover("2.out", "--shard=2/2", "--json=../2.json").hides(total)
	r.run("report", "../1.json", "../2.json", "--coverprofile=../merged.out").exits(0).shows(total)
	if got, want := coverage(r.read("../merged.out")), coverage(r.read("../whole.out")); !slices.Equal(got, want) {
		t.Errorf("the shards add up to %q, want %q", got, want)
	}
	r.run("unit").exits(0).hides("coverage")
}
