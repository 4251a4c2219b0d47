package comments

import (
	"regexp"
	"strings"
)

var (
	codeFence = regexp.MustCompile("^[ \t>]*(?:[-*+] +|[0-9]+[.)] +)?(?:(`{3,})[^`]*$|(~{3,}))")
	// A link definition that nothing uses is the other way to write a comment.
	unusedLink = regexp.MustCompile(`^ {0,3}\[(//|comment)\]: *(#|<>)`)
)

// inMarkdown finds what a renderer hides. In code, <!-- is shown like any text.
func inMarkdown(text string) Spans {
	var spans Spans
	for i := 0; i < len(text); {
		start := i
		if i == 0 || text[i-1] == '\n' {
			line := text[i:lineEnd(text, i)]
			if match := codeFence.FindStringSubmatch(line); match != nil {
				i = skipFence(text, i+len(line), match[1]+match[2])
				continue
			}
			if unusedLink.MatchString(line) {
				i += len(line)
				spans = append(spans, Span{start, i})
				continue
			}
		}
		switch {
		case strings.HasPrefix(text[i:], "<!--"):
			i = skipPast(text, i+len("<!"), "-->")
			spans = append(spans, Span{start, i})
		case text[i] == '`':
			i = skipCodeSpan(text, i)
		case text[i] == '\\':
			i += 2
		default:
			i++
		}
	}
	return spans
}

func skipFence(text string, from int, fence string) int {
	for line := range strings.Lines(text[from:]) {
		from += len(line)
		marks := strings.Trim(line, " \t>\n")
		if strings.HasPrefix(marks, fence) && strings.Trim(marks, fence[:1]) == "" {
			break
		}
	}
	return from
}

// skipCodeSpan looks for as many backticks again, within the paragraph.
func skipCodeSpan(text string, start int) int {
	ticksAt := func(i int) int { return len(text[i:]) - len(strings.TrimLeft(text[i:], "`")) }
	opening := ticksAt(start)
	for i := start + opening; i < len(text) && !strings.HasPrefix(text[i:], "\n\n"); {
		closing := ticksAt(i)
		i += max(closing, 1)
		if closing == opening {
			return i
		}
	}
	return start + opening
}
