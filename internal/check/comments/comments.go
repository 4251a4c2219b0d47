// Package comments finds the comments in a file's text.
package comments

import (
	"go/scanner"
	"go/token"
	"slices"
	"sort"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/repo/source"
)

// Span is the bytes of one comment, with its markers.
type Span struct{ Start, End int }

// Spans are in order and do not overlap.
type Spans []Span

// Contain reports whether the bytes from start to end are inside one comment.
func (s Spans) Contain(start, end int) bool {
	i := sort.Search(len(s), func(i int) bool { return s[i].End > start })
	return i < len(s) && s[i].Start <= start && end <= s[i].End
}

// Find returns the comments of text, which has LF line ends.
func Find(language source.Language, text string) Spans {
	switch language {
	case source.Go:
		return inGo(text)
	case source.YAML:
		return inYAML(text)
	case source.Shell:
		return inShell(text)
	case source.Markdown:
		return inMarkdown(text)
	case source.TypeScript:
		return inTypeScript(text)
	case source.SQL:
		return inSQL(text, 0)
	case source.HashComments:
		return inHashLines(text)
	case source.Markup:
		return inMarkup(text)
	case source.Proto, source.SlashComments:
		return inProto(text)
	case source.Make:
		return inMakefile(text)
	case source.Dockerfile:
		return inDockerfile(text)
	}
	return nil
}

func inGo(text string) Spans {
	var spans Spans
	var tokens scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	tokens.Init(file, []byte(text), nil, scanner.ScanComments)
	for {
		pos, kind, comment := tokens.Scan()
		switch kind {
		case token.EOF:
			return spans
		case token.COMMENT:
			spans = append(spans, Span{file.Offset(pos), file.Offset(pos) + len(comment)})
		}
	}
}

func inMarkup(text string) Spans {
	var spans Spans
	for end := 0; ; {
		i := strings.Index(text[end:], "<!--")
		if i < 0 {
			return spans
		}
		start := end + i
		end = skipPast(text, start+len("<!--"), "-->")
		spans = append(spans, Span{start, end})
	}
}

func inShell(text string) Spans {
	script, err := source.ParseShell(text)
	if err != nil {
		return inHashLines(text)
	}
	var starts []int
	syntax.Walk(script, func(node syntax.Node) bool {
		if comment, ok := node.(*syntax.Comment); ok {
			starts = append(starts, int(comment.Hash.Offset()))
		}
		return true
	})
	slices.Sort(starts)
	return toLineEnds(text, starts)
}

// toLineEnds makes a comment from the first of the sorted starts on each line.
func toLineEnds(text string, starts []int) Spans {
	var spans Spans
	end := 0
	for _, start := range starts {
		if start >= end && start < len(text) && text[start] == '#' {
			end = lineEnd(text, start)
			spans = append(spans, Span{start, end})
		}
	}
	return spans
}

func lineEnd(text string, from int) int {
	line, _, _ := strings.Cut(text[from:], "\n")
	return from + len(line)
}

// skipPast returns the offset after the next closer, or the end of the text.
func skipPast(text string, from int, closer string) int {
	_, rest, _ := strings.Cut(text[from:], closer)
	return len(text) - len(rest)
}

// skipQuoted skips the string that opens at start. A quote that is not closed on its
// line is treated as an apostrophe, so that it cannot hide the lines below.
func skipQuoted(text string, start int) int {
	for i := start + 1; i < len(text) && text[i] != '\n'; i++ {
		switch text[i] {
		case '\\':
			i++
		case text[start]:
			return i + 1
		}
	}
	return start + 1
}
