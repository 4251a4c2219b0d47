package bats

import (
	"fmt"
	"io"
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
		if suite := stream.Judge("a.bats", nil, proc.Exit{}, output); !suite.Counts().Red() {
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
			fmt.Fprintf(&output, forms[verdict], i+1, strings.ReplaceAll(name, "$", "expanded"), timing)
			tests = append(tests, Test{name, i + 1})
			want = append(want, name+string(verdict))
		}
		var stream Stream
		cut := rapid.IntRange(0, output.Len()).Draw(t, "cut")
		_, _ = io.WriteString(&stream, output.String()[:cut])
		_, _ = io.WriteString(&stream, output.String()[cut:])
		for _, row := range stream.Judge("a.bats", tests, proc.Exit{}, "").Tests {
			got = append(got, row.Name+string(row.Verdict))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzJudge(f *testing.F) {
	f.Add("@test a {\n", "1..1\nok 1 a in 3ms\n")
	f.Add("@test $a {\n", "1..1\nnot ok 0 b\n# (in test file a.bats, line 2)\n")
	f.Fuzz(func(t *testing.T, source, output string) {
		var stream Stream
		_, _ = io.WriteString(&stream, output)
		if suite := stream.Judge("a.bats", Declared(source), proc.Exit{Code: 1}, output); !suite.Counts().Red() {
			t.Errorf("exit status 1 became %+v", suite.Counts())
		}
	})
}
