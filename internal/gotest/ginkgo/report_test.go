package ginkgo

import (
	"encoding/json"
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/result"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func it(container, text, state string, ordered bool) *spec {
	return &spec{
		ContainerHierarchyTexts: []string{container}, LeafNodeText: text, LeafNodeType: "It", State: state,
		IsInOrderedContainer: &ordered, IsSerial: new(false),
	}
}

func reportOf(t rapid.TB, willRun int, specs ...*spec) *Report {
	written := &Report{SuiteDescription: "a (suite)", SpecReports: specs}
	written.PreRunStats.SpecsThatWillRun = willRun
	data, _ := json.Marshal([]*Report{written})
	r, err := Parse(data, "TestS", nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func rowsOf(r *Report, wrapper result.Verdict) []*result.Test {
	return r.Rows(Reading{
		Wrapper:    &result.Test{Name: "TestS", Verdict: wrapper},
		Selectable: true,
		Describe:   func(*result.Test, string) {},
	})
}

func TestASpecThatWasPassedOverIsFilteredOnlyIfTheCountsAgree(t *testing.T) {
	for willRun, want := range map[int]string{1: "fail", 2: "fail not_run"} {
		var got []string
		report := reportOf(t, willRun, it("c", "a", "a new state", false), it("c", "b", "skipped", false))
		for _, row := range rowsOf(report, result.Fail) {
			got = append(got, string(row.Verdict))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("with %d specs chosen: %v, want %s", willRun, got, want)
		}
	}
}

func TestAFocusSelectsExactlyItsUnit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching("[ab .|($\n\x00]{0,3}")
		var specs []*spec
		for range rapid.IntRange(1, 8).Draw(t, "specs") {
			specs = append(specs, it(text.Draw(t, "container"), text.Draw(t, "text"), "passed", rapid.Bool().Draw(t, "ordered")))
		}
		r := reportOf(t, len(specs), specs...)
		catalog := r.Catalog(false)
		for _, unit := range catalog.Units {
			_, patterns := Cut([]string{catalog.Focus(unit)}, "focus")
			focus := regexp.MustCompile(patterns[0])
			for _, s := range r.specs {
				if focus.MatchString("a (suite) "+s.text) != (s.unit == unit.Name) {
					t.Fatalf("%q is wrong about %q", focus, s.text)
				}
			}
		}
	})
}

func TestCutTakesEverySpelling(t *testing.T) {
	rest, values := Cut([]string{"-ginkgo.focus", "a", "-ginkgo.focus-file=f", "--ginkgo.focus=b=c"}, "focus")
	if !slices.Equal(rest, []string{"-ginkgo.focus-file=f"}) || !slices.Equal(values, []string{"a", "b=c"}) {
		t.Errorf("left %q and took %q", rest, values)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`[{"SpecReports":[{"LeafNodeType":"It","State":"failed","Failure":{"Message":"x"}},
		{"LeafNodeType":"AfterSuite"}]}]`)
	f.Fuzz(func(t *testing.T, data string) {
		r, err := Parse([]byte(data), "TestS", func() *Marks { return &Marks{} })
		if err != nil {
			return
		}
		r.Catalog(false)
		failed := slices.ContainsFunc(r.specs, func(s *spec) bool { return s.State == "failed" })
		isFailure := func(row *result.Test) bool { return row.Verdict == result.Fail }
		if failed && !slices.ContainsFunc(rowsOf(r, result.Pass), isFailure) {
			t.Fatal("a failed spec was lost")
		}
	})
}
