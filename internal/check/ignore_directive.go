package check

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/plextest/plextest/internal/check/comments"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

const directivePrefix = "plextest:ignore"

var directiveSyntax = regexp.MustCompile(`^\W*` + directivePrefix + `(-file)?[ \t]+([\w-]+(?:, ?[\w-]+)*)(?s)(.*)`)

// ignoreDirective is a comment that suppresses the findings of some rules on some lines.
type ignoreDirective struct {
	rules     []string
	hasReason bool
	// The directive covers the lines from line, where the comment is, to last.
	line, last int
	wholeFile  bool
}

func ignoreDirectivesIn(file *source.File) []ignoreDirective {
	text, _ := file.Text()
	if !strings.Contains(text, directivePrefix) {
		return nil
	}
	var found []ignoreDirective
	lines := linesOf(text)
	// Iterating backwards means that the end of a comment's block is already known.
	blockStart := -1
	blockEnd := -1
	for _, span := range slices.Backward(comments.Find(file.Language(), text)) {
		line := lines.at(span.Start)
		last := lines.at(span.End)
		if strings.Trim(text[lines[line-1]:span.Start], " \t@{") == "" {
			if last+1 != blockStart {
				blockEnd = last
			}
			blockStart = line
			last = blockEnd + 1
		}
		if match := directiveSyntax.FindStringSubmatch(text[span.Start:span.End]); match != nil {
			found = append(found, ignoreDirective{
				rules:     strings.Split(strings.ReplaceAll(match[2], " ", ""), ","),
				hasReason: strings.ContainsFunc(match[3], isLetterOrDigit),
				line:      line,
				last:      last,
				wholeFile: match[1] != "",
			})
		}
	}
	return found
}

func isLetterOrDigit(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// ignored reports whether a directive turns a rule off on a line. If a directive
// is only slightly wrong, hint says why it has no effect.
func (r *repository) ignored(file *source.File, rule string, line int) (ignored bool, hint string) {
	parse := sync.OnceValue(func() []ignoreDirective { return ignoreDirectivesIn(file) })
	cached, _ := r.directives.LoadOrStore(file.Path, parse)
	for _, e := range cached.(func() []ignoreDirective)() {
		if !e.wholeFile && (line < e.line || line > e.last) {
			continue
		}
		switch nearest, near := spelling.Nearest(rule, e.rules); {
		case nearest == rule && e.hasReason:
			return true, ""
		case nearest == rule:
			hint = fmt.Sprintf(" (the excuse on line %d needs a reason after the rule's name)", e.line)
		case near:
			hint = fmt.Sprintf(" (the excuse on line %d names %s, not %s)", e.line, nearest, rule)
		}
	}
	return false, hint
}
