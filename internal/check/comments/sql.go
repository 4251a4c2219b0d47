package comments

import (
	"regexp"
	"strings"
)

var (
	dollarQuote = regexp.MustCompile(`^\$([A-Za-z_]\w*)?\$`)
	beforeBody  = regexp.MustCompile(`(?i)\b(as|do)\s*$`)
	beforeE     = regexp.MustCompile(`(?i)\be$`)
)

// inSQL reads from offset i by the standard's rules, with PostgreSQL's strings.
func inSQL(text string, i int) Spans {
	var spans Spans
	for i < len(text) {
		start := i
		before := text[max(0, i-32):i]
		switch c := text[i]; {
		case strings.HasPrefix(text[i:], "--"):
			i = lineEnd(text, i)
			spans = append(spans, Span{start, i})
		case strings.HasPrefix(text[i:], "/*"):
			i = skipNestedComment(text, i)
			spans = append(spans, Span{start, i})
		case c == '\'' && beforeE.MatchString(before):
			i = skipQuoted(text, i)
		case c == '\'', c == '"', c == '`':
			i = skipPast(text, i+1, string(c))
		case c == '$' && dollarQuote.MatchString(text[i:]):
			quote := dollarQuote.FindString(text[i:])
			i = skipPast(text, i+len(quote), quote)
			// A function's body is a string to the server, but code to its author.
			if beforeBody.MatchString(before) {
				spans = append(spans, inSQL(strings.TrimSuffix(text[:i], quote), start+len(quote))...)
			}
		default:
			i++
		}
	}
	return spans
}

func skipNestedComment(text string, i int) int {
	for depth := 0; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], "/*"):
			depth++
			i++
		case strings.HasPrefix(text[i:], "*/"):
			depth--
			i++
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(text)
}
