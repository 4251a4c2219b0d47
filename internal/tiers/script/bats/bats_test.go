package bats

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

func TestDeclared(t *testing.T) {
	got := Declared("@test \"adds { and }\" {\r\n}\n  @test 'one line' { true; }\n" +
		"# @test \"off\" {\nby_comment() { # @test\n@test bare {\n")
	if diff := cmp.Diff([]Test{{"adds { and }", 1}, {"one line", 3}, {"by_comment", 5}, {"bare", 6}}, got); diff != "" {
		t.Error(diff)
	}
}

func TestAStreamThatEndsEarlyIsRedWhateverTheExitStatus(t *testing.T) {
	for _, output := range []string{"", "1..2\nok 1 a\n"} {
		var stream Stream
		_, _ = io.WriteString(&stream, output)
		if suite, _ := (Process{Stream: &stream, Log: output}).Judge(); !suite.Counts().Red() {
			t.Errorf("%q gives %+v", output, suite.Counts())
		}
	}
}

func TestEveryTestKeepsItsVerdictHoweverTheOutputIsCut(t *testing.T) {
	forms := map[result.Verdict]string{
		result.Pass: "ok %d %s%s\n",
		result.Skip: "ok %d %s%s # skip why\n",
		result.Fail: "not ok %d %s%s\n# ok 1 quoted\n",
	}
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfDistinct(rapid.StringMatching(`[a-c#$][a-c #]{0,4}[a-c]`), rapid.ID).Draw(t, "names")
		var tests []Test
		var want, got []string
		var output strings.Builder
		fmt.Fprintf(&output, "1..%d\n", len(names))
		for i, name := range names {
			verdict := rapid.SampledFrom([]result.Verdict{result.Pass, result.Skip, result.Fail}).Draw(t, "verdict")
			timing := rapid.SampledFrom([]string{"", " in 5ms", " # in 5 ms"}).Draw(t, "timing")
			fmt.Fprintf(&output, forms[verdict], i+1, strings.ReplaceAll(name, "$", fmt.Sprint("expanded", i)), timing)
			tests = append(tests, Test{name, i + 1})
			want = append(want, name+string(verdict))
		}
		var stream Stream
		cut := rapid.IntRange(0, output.Len()).Draw(t, "cut")
		_, _ = io.WriteString(&stream, output.String()[:cut])
		_, _ = io.WriteString(&stream, output.String()[cut:])
		suite, _ := Process{Stream: &stream, Declared: tests}.Judge()
		for _, row := range suite.Tests {
			got = append(got, row.Name+string(row.Verdict))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestBatsDecidesWhichTestsExistAndHowOftenTheyRan(t *testing.T) {
	declared := []Test{{"a", 1}, {"b", 2}, {"greets $WHO", 3}}
	for name, c := range map[string]struct {
		process Process
		output  string
		want    string
	}{
		"unreached tests are absent": {
			output: "1..1\nok 1 b\n", want: "b=pass absent=[a greets $WHO]",
		},
		"a generated test does not take the name of an unreached one": {
			output: "1..3\nok 1 made\nok 2 b\nok 3 greets Ada\n",
			want:   "made=pass b=pass greets $WHO=pass absent=[a]",
		},
		"a filter proves only a literal name absent": {
			process: Process{Only: []string{"a", "greets $WHO"}}, output: "1..0\n", want: "absent=[a]",
		},
		"nothing is absent from a stream that ends early": {
			output: "1..2\nok 1 b\n", want: "b=pass problem absent=[]",
		},
		"nothing is absent after a failed hook": {
			process: Process{Exit: proc.Exit{Code: 1}},
			output:  "1..1\nnot ok 1 setup_file failed\n", want: "problem absent=[]",
		},
		"a pass on a retry is flaky": {
			output: "1..3\nbegin 1 a\nbegin 1 a\nok 1 a\nbegin 2 b\nbegin 2 b\nnot ok 2 b\nbegin 3 c\nok 3 c\n",
			want:   "a=flaky+ b=fail+ c=pass absent=[greets $WHO]",
		},
		"a time-out is the fault of the test that had begun": {
			process: Process{Exit: proc.Exit{TimedOut: true}}, output: "1..1\nbegin 1 b\n", want: "b=fail absent=[]",
		},
		"a stuck process is red": {
			process: Process{Stall: Stall{Stuck: true}}, output: "1..1\nok 1 a\n", want: "a=pass problem absent=[]",
		},
	} {
		c.process.Declared = declared
		c.process.Stream = &Stream{}
		_, _ = io.WriteString(c.process.Stream, c.output)
		suite, absent := c.process.Judge()
		var got strings.Builder
		for _, row := range suite.Tests {
			fmt.Fprintf(&got, "%s=%s%s ", row.Name, row.Verdict, strings.Repeat("+", len(row.Failures)))
		}
		fmt.Fprint(&got, strings.Repeat("problem ", len(suite.Problems)), "absent=", absent)
		if got.String() != c.want {
			t.Errorf("%s: got %s", name, got.String())
		}
	}
}

func TestAFilterMatchesANameBeforeAndAfterItIsExpanded(t *testing.T) {
	filter := regexp.MustCompile(Filter([]string{"adds (1+1)", "greets $(whoami) twice"}))
	for name, want := range map[string]bool{
		"adds (1+1)": true, "greets $(whoami) twice": true, "greets Ada twice": true,
		"adds (1+1) again": false, "ignores Ada": false,
	} {
		if filter.MatchString(name) != want {
			t.Errorf("%s on %q is not %t", filter, name, want)
		}
	}
}

func FuzzJudge(f *testing.F) {
	f.Add("@test a {\n", "1..1\nok 1 a in 3ms\n")
	f.Add("@test $a {\n", "1..1\nnot ok 0 b\n# (in test file a.bats, line 2)\n")
	f.Fuzz(func(t *testing.T, source, output string) {
		var stream Stream
		_, _ = io.WriteString(&stream, output)
		suite, _ := Process{Stream: &stream, Declared: Declared(source), Exit: proc.Exit{Code: 1}}.Judge()
		if !suite.Counts().Red() {
			t.Errorf("exit status 1 became %+v", suite.Counts())
		}
	})
}
