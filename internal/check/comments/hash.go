package comments

import "strings"

// inHashLines is the fallback for shell and YAML that does not parse, such as Helm templates.
func inHashLines(text string) Spans {
	var spans Spans
	for i := 0; i < len(text); {
		start := i
		switch {
		case text[i] == '#' && beginsWord(text, i):
			i = lineEnd(text, i)
			spans = append(spans, Span{start, i})
		case strings.HasPrefix(text[i:], "{{/*"), strings.HasPrefix(text[i:], "{{- /*"):
			i = skipPast(text, i, "*/")
			spans = append(spans, Span{start, i})
		case text[i] == '"', text[i] == '\'':
			i = skipQuoted(text, i)
		default:
			i++
		}
	}
	return spans
}

func beginsWord(text string, i int) bool {
	return i == 0 || strings.IndexByte(" \t\n", text[i-1]) >= 0
}

func inDockerfile(text string) Spans {
	var starts []int
	offset := 0
	for line := range strings.Lines(text) {
		starts = append(starts, offset+len(line)-len(strings.TrimLeft(line, " \t")))
		offset += len(line)
	}
	return toLineEnds(text, starts)
}

// inMakefile follows make outside recipes, where quotes protect nothing, and
// the shell inside them.
func inMakefile(text string) Spans {
	var spans Spans
	for start := 0; start < len(text); {
		end := lineEnd(text, start)
		for end < len(text) && strings.HasSuffix(text[start:end], `\`) {
			end = lineEnd(text, end+1)
		}
		line := text[start:end]
		if strings.HasPrefix(line, "\t") {
			command := strings.TrimLeft(line, "\t @+-")
			for _, span := range inHashLines(command) {
				spans = append(spans, Span{end - len(command) + span.Start, end - len(command) + span.End})
			}
		} else if i := makeCommentStart(line); i >= 0 {
			spans = append(spans, Span{start + i, end})
		}
		start = end + 1
	}
	return spans
}

func makeCommentStart(line string) int {
	depth := 0
	for i := 0; i < len(line); i++ {
		afterDollar := i > 0 && line[i-1] == '$'
		switch c := line[i]; {
		case c == '\\':
			i++
		case (c == '(' || c == '{') && (depth > 0 || afterDollar):
			depth++
		case (c == ')' || c == '}') && depth > 0:
			depth--
		case c == '#' && depth == 0:
			return i
		}
	}
	return -1
}
