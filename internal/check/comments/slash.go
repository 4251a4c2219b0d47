package comments

import (
	"regexp"
	"strings"
)

// slashComment returns the end of the // or /* comment at i, or i if there is none.
func slashComment(text string, i int) int {
	switch {
	case strings.HasPrefix(text[i:], "//"):
		return lineEnd(text, i)
	case strings.HasPrefix(text[i:], "/*"):
		return skipPast(text, i+len("/*"), "*/")
	}
	return i
}

func inProto(text string) Spans {
	var spans Spans
	for i := 0; i < len(text); {
		switch end := slashComment(text, i); {
		case end > i:
			spans = append(spans, Span{i, end})
			i = end
		case text[i] == '"', text[i] == '\'':
			i = skipQuoted(text, i)
		default:
			i++
		}
	}
	return spans
}

var (
	// After these a slash opens a regular expression; elsewhere it divides.
	beforeRegexp = regexp.MustCompile(`(^|[(,=:\[!&|?{;+*%~^]|=>|\b(return|typeof|case))\s*$`)
	regexpBody   = regexp.MustCompile(`^/(\\.|\[(\\.|[^\]\\\n])*\]|[^/\\\[\n])+/`)
	// JSX text can contain URLs without quotes.
	beforeAddress = regexp.MustCompile(`\b(https?|wss?):$`)
)

func inTypeScript(text string) Spans {
	var spans Spans
	// open has, for each unclosed brace, whether it is a template's ${.
	var open []bool
	for i := 0; i < len(text); {
		before := text[max(0, i-32):i]
		c := text[i]
		end := slashComment(text, i)
		switch {
		case end > i && beforeAddress.MatchString(before):
			i += len("//")
		case end > i:
			spans = append(spans, Span{i, end})
			i = end
		case c == '/' && beforeRegexp.MatchString(before):
			i += max(1, len(regexpBody.FindString(text[i:])))
		case c == '"', c == '\'':
			i = skipQuoted(text, i)
		case c == '{':
			open = append(open, false)
			i++
		case c == '`', c == '}' && len(open) > 0:
			inTemplate := c == '`'
			if c == '}' {
				inTemplate = open[len(open)-1]
				open = open[:len(open)-1]
			}
			i++
			if inTemplate {
				i = skipTemplateText(text, i)
				if strings.HasSuffix(text[:i], "${") {
					open = append(open, true)
				}
			}
		default:
			i++
		}
	}
	return spans
}

// skipTemplateText returns the offset after the closing backtick or the next ${.
func skipTemplateText(text string, i int) int {
	for ; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case text[i] == '`':
			return i + 1
		case strings.HasPrefix(text[i:], "${"):
			return i + len("${")
		}
	}
	return len(text)
}
