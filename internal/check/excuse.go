package check

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/plextest/plextest/internal/check/comments"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/spelling"
)

const excuseMarker = "plextest:ignore"

var excuseSyntax = regexp.MustCompile(`^\W*` + excuseMarker + `(-file)?[ \t]+([\w-]+(?:, ?[\w-]+)*)(?s)(.*)`)

// excuse is a comment that lets some lines break some rules.
type excuse struct {
	rules     []string
	hasReason bool
	// line holds the comment, which covers the lines from there to last.
	line, last int
	wholeFile  bool
}

type excuses []excuse

func excusesIn(file *source.File) excuses {
	text, _ := file.Text()
	if !strings.Contains(text, excuseMarker) {
		return nil
	}
	var found excuses
	lines := linesOf(text)
	// Going backwards tells each comment where the block that it is part of ends.
	blockStart, blockEnd := -1, -1
	for _, span := range slices.Backward(comments.Find(file.Language(), text)) {
		line, last := lines.at(span.Start), lines.at(span.End)
		if strings.Trim(text[lines[line-1]:span.Start], " \t@{") == "" {
			if last+1 != blockStart {
				blockEnd = last
			}
			blockStart, last = line, blockEnd+1
		}
		if match := excuseSyntax.FindStringSubmatch(text[span.Start:span.End]); match != nil {
			found = append(found, excuse{
				rules:     strings.Split(strings.ReplaceAll(match[2], " ", ""), ","),
				hasReason: strings.ContainsFunc(match[3], func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }),
				line:      line, last: last, wholeFile: match[1] != "",
			})
		}
	}
	return found
}

// cover reports whether a rule is excused on a line. If an excuse nearly does
// so, flaw is a clause that says why it does not.
func (all excuses) cover(rule string, line int) (excused bool, flaw string) {
	for _, e := range all {
		if !e.wholeFile && (line < e.line || line > e.last) {
			continue
		}
		switch nearest, near := spelling.Nearest(rule, e.rules); {
		case nearest == rule && e.hasReason:
			return true, ""
		case nearest == rule:
			flaw = fmt.Sprintf(" (the excuse on line %d needs a reason after the rule's name)", e.line)
		case near:
			flaw = fmt.Sprintf(" (the excuse on line %d names %s, not %s)", e.line, nearest, rule)
		}
	}
	return false, flaw
}
