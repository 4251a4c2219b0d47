package comments

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/textfile"
)

// samples have each comment between « and ».
var samples = map[source.Language][]string{
	source.Go: {"x := \"//\" + `/*` «/* a\nb */» «// c»\n"},
	source.YAML: {
		"«# a»\nb: c#d «# e # f»\n",
		"a: 'it''s # b' «# c»\nd: \"e\n  # f\"\n",
		"a: | «# b»\n  # c\n«# c»\nd: it's «# e'»\n",
		"- [a, «# b»\n  c]\n--- «# d»\n",
		"«{{/* a */»}}\n{{ if .b }}: c: \"#\" «# d»\n",
	},
	source.Shell: {
		"«#!/bin/sh»\necho $# ${a#b} a#b '#' \"\n#\" «# c»\n",
		"cat <<E «# a»\n# b\nE\nx=$( «# c»\n)\n",
		"if «# unfinished»\n",
	},
	source.Markdown: {
		"# a «<!-- b\n\nc -->» `<!-- d -->` \\<!-- e\n",
		"```\n<!-- a -->\n~~~\n```\n«<!-- b -->»\n",
		"- ````x\n  ```\n  <!-- a -->\n  ````\n«[//]: # (b)»\n",
		"a ` b\n\n«<!-- c -->» `\n\n``` d ``` «<!-- e -->»\n",
	},
	source.TypeScript: {
		"const a = '//' + \"\\\"/*\" «// b»\n",
		"`// ${ {a: `/*`} «/* b */» } //` «// c»\n",
		"a = /[/*]\\/'/.test(b) / 2 «/* c */» / 3\n",
		"<p>it's at https://a.b {«/* c */»}</p> «// d»\n",
	},
	source.SQL: {
		"select 'it''s --', 'c:\\', \"--\", E'\\' --' «-- a»\n",
		"«/* a /* b */ c */» select $q$ -- it's $q$, $1 «-- d»\n",
		"create function f() as $$ «-- a»\n select '--' $$; «-- b»\n",
	},
	source.Proto: {"a = \"//\"; «/* b */» «// c»\n"},
	source.Make: {
		"A = \\# $(shell echo '#') «# b \\\n c»\n",
		"a: «## b»\n\t@«# c»\n\techo '#' $$# «# d»\n",
	},
	source.Dockerfile: {"«# a»\nRUN b # c\n  «# d»\n"},
}

var unmark = strings.NewReplacer("«", "", "»", "")

func mark(text string, spans Spans) string {
	for _, span := range slices.Backward(spans) {
		text = text[:span.Start] + "«" + text[span.Start:span.End] + "»" + text[span.End:]
	}
	return text
}

func TestFind(t *testing.T) {
	for language, texts := range samples {
		for _, want := range texts {
			text := unmark.Replace(want)
			if got := mark(text, Find(language, text)); got != want {
				t.Errorf("%s:\n got %q\nwant %q", language, got, want)
			}
		}
	}
}

func TestContainNeedsOneWholeComment(t *testing.T) {
	spans := Spans{{2, 5}, {5, 8}}
	cases := map[Span]bool{{2, 5}: true, {6, 7}: true, {1, 3}: false, {4, 6}: false, {7, 9}: false, {8, 9}: false}
	for span, want := range cases {
		if got := spans.Contain(span.Start, span.End); got != want {
			t.Errorf("%v: got %v", span, got)
		}
	}
}

func wantOrderedSpans(t rapid.TB, text string) {
	for language := range samples {
		end := 0
		for _, span := range Find(language, text) {
			if span.Start < end || span.End <= span.Start || span.End > len(text) {
				t.Fatalf("%s: %v after %d in %q", language, span, end, text)
			}
			end = span.End
		}
	}
}

func TestSpansAreOrderedInAnyText(t *testing.T) {
	markers := strings.Fields("# // /* */ -- <!-- --> ` ``` ' \" \\ ${ { } $$ as a: | é")
	pieces := rapid.SliceOf(rapid.SampledFrom(append(markers, " ", "\n", "\t")))
	rapid.Check(t, func(t *rapid.T) { wantOrderedSpans(t, strings.Join(pieces.Draw(t, "pieces"), "")) })
}

func FuzzFind(f *testing.F) {
	for _, texts := range samples {
		f.Add(unmark.Replace(texts[0]))
	}
	f.Fuzz(func(t *testing.T, text string) { wantOrderedSpans(t, string(textfile.Decode([]byte(text)))) })
}
