//go:build integration && unix

package coverage

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	. "github.com/plextest/plextest/internal/plextesttest"
)

var coveredFunction = regexp.MustCompile(`\s(By\w+|In\w+|Generated)\s+100\.0%`)

// wantCovered has go tool cover read a profile.
func wantCovered(r *Repo, profile string, want ...string) {
	r.T.Helper()
	var got []string
	functions := r.Tool("go", "tool", "cover", "-func", profile).Exits(0).Stdout
	for _, match := range coveredFunction.FindAllStringSubmatch(functions, -1) {
		got = append(got, match[1])
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got))); diff != "" {
		r.T.Errorf("%s covers other functions (-want +got):\n%s", profile, diff)
	}
}

func wantSame(r *Repo, want, got string) {
	r.T.Helper()
	if diff := cmp.Diff(r.Read(want), r.Read(got)); diff != "" {
		r.T.Errorf("-%s +%s:\n%s", want, got, diff)
	}
}

func TestOneProfileHoldsEveryTierAndIsTheSameHoweverItRan(t *testing.T) {
	t.Parallel()
	archive, err := os.ReadFile("testdata/bank.txtar")
	Must(t, err)
	r := NewRepo(t, string(archive))
	r.Setenv("FAIL_ONCE=" + r.Path("../fail-once"))
	r.CommitAll()

	r.Write("../fail-once", "")
	o, run := r.RunJSON("all", "--coverprofile", "all.out", "--retries", "1")
	o.Exits(0).Shows("FLAKY", "only a slower tier", "on SIGTERM").Hides("no packages being tested")
	wantCovered(r, "all.out",
		"ByUnit", "ByFlaky", "ByChild", "ByIntegration", "ByScript", "ByService", "BySetup", "InOtherModule")
	wantCovered(r, "unit.out", "ByUnit", "ByFlaky")
	if profile := r.Read("all.out"); strings.Contains(profile, "tables.go") {
		t.Errorf("a generated file counts:\n%s", profile)
	}
	want := []string{"example.test/bank/cmd/bank, started by script.services.abrupt"}
	if got := run.Pyramid().Lost; !slices.Equal(got, want) {
		t.Errorf("the lost counters are those of %q", got)
	}

	o, run = r.RunJSON("all", "--coverprofile", "cached.out", "--why")
	if suite := run.Tiers[0].Suites[0]; !suite.Cached || suite.Tests[0].Name != "TestChild" {
		t.Errorf("the test that starts a program was not cached:\n%s", o.Output)
	}
	wantSame(r, "all.out", "cached.out")

	r.Setenv("PLEXTEST_COVERAGE_MIN=99")
	for _, shard := range []string{"1", "2"} {
		r.Run("all", "--cover", "--shard", shard+"/2", "--json", "../"+shard+".json").Exits(0).Shows("not judged")
	}
	r.Run("report", "../1.json", "../2.json", "--coverprofile", "merged.out", "--cobertura", "../c.xml").
		Exits(4).Shows("less than 99%")
	wantSame(r, "all.out", "merged.out")
	if report := r.Read("../c.xml"); !strings.Contains(report, `filename="rates/rates.go"`) {
		t.Errorf("the Cobertura report is:\n%s", report)
	}
}

const purse = `-- go.mod --
module example.test/purse

go 1.24
-- purse.go --
package purse

func Count(n int) int {
	if n < 0 {
		return 0
	}
	return n
}
-- purse_test.go --
package purse

import "testing"

func TestCount(t *testing.T) { Count(1) }
-- cmd/purse/main.go --
package main

import "example.test/purse"

func main() { purse.Count(-1) }
-- scripts/runs_test.sh --
#!/bin/sh
go run ./cmd/purse
`

func TestTheProfileEqualsAMergeByHand(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, purse)
	r.Run("all", "--coverprofile", "../ours.out").Exits(0)
	r.Tool("sh", "-ec", `mkdir ../counters; dir=$PWD/../counters
		go test -cover -coverpkg=./... . -args -test.gocoverdir="$dir"
		GOCOVERDIR=$dir go run -cover ./cmd/purse
		go tool covdata textfmt -i "$dir" -o ../theirs.out
		sort -o ../ours.out ../ours.out; sort -o ../theirs.out ../theirs.out`).Exits(0)
	wantSame(r, "../theirs.out", "../ours.out")
}

func TestTheGates(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, purse+"-- plextest.yaml --\ncoverage: {min: 100, min_changed: 90}\n")
	r.Run("unit", "--cover").Exits(2).Shows("coverage.min_changed: needs a merge base")
	r.CommitAll()
	r.Run("all", "--cover").Exits(0).Shows("coverage.min of 100% is met")
	r.Run("unit", "--cover").Exits(0).Shows("not judged", "lacks the tier script")
	r.Run("all", "--cover", "--", "-run", "Count").Exits(0).Shows("not judged")

	r.Write("spend.go", "package purse\n\nfunc Spend(n int) int {\n\treturn n - 1\n}\n")
	r.Write("spend_plan9.go", "package purse\n\nfunc init() { println() }\n")
	r.Add(TestFile("idle/idle_test.go", "", "var _ *testing.T") + "-- idle/idle.go --\npackage idle\n\nfunc F() { F() }\n")
	r.Setenv("GITHUB_ACTIONS=true")
	r.Run("unit", "--cover", "--junit", "../junit.xml").Exits(4).
		Shows("LOW COVERAGE", "spend.go:4  return n - 1", "::error file=spend.go,line=4,").
		Shows("idle/idle.go:3", "not counted: spend_plan9.go\n")
	if report := r.Read("../junit.xml"); !strings.Contains(report, "coverage.min_changed") {
		t.Errorf("the JUnit report is green:\n%s", report)
	}
	r.Run("unit").Exits(0)
	r.Run("unit", "--cover", "--watch").Exits(2)
}
