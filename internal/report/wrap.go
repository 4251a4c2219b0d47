package report

import (
	"regexp"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// wrap breaks a line at spaces to fit the width, and starts each further line with
// indent. A word that fits no line breaks after a slash where it can. Hyphens
// are no place to break, since flags are full of them.
func wrap(line, indent string, width int) string {
	room := width - ansi.StringWidth(indent)
	if room < 10 || ansi.StringWidth(strings.ReplaceAll(line, "\t", "        ")) <= width {
		return line
	}
	var out strings.Builder
	used := 0
	gap := ""
	put := func(piece string) {
		size := ansi.StringWidth(piece)
		if used+len(gap)+size > width && used > width-room {
			out.WriteString("\n" + indent)
			used = width - room
			gap = ""
		}
		out.WriteString(gap + piece)
		used += len(gap) + size
		gap = ""
	}
	for word := range strings.SplitSeq(strings.ReplaceAll(line, "\t", "  "), " ") {
		if ansi.StringWidth(word) > room {
			for piece := range strings.SplitAfterSeq(word, "/") {
				put(piece)
			}
		} else if word != "" {
			put(word)
		}
		gap += " "
	}
	return out.String()
}

var quotedWord = regexp.MustCompile(`^'[^']+'$`)

const (
	commandIndent = "    "
	continuation  = ` \`
)

// wrapCommand breaks a command between its words, so that it still runs when pasted.
func wrapCommand(label, command string, width int) string {
	if ansi.StringWidth(label)+1+ansi.StringWidth(command) <= width {
		return label + " " + command
	}
	lines := []string{label}
	quoted := false
	for i, word := range strings.Split(command, " ") {
		last := len(lines) - 1
		size := ansi.StringWidth(word) + len(continuation)
		switch {
		case !quoted && len(commandIndent)+size > width && quotedWord.MatchString(word):
			lines[last] += continuation
			lines = append(lines, wrapPattern(word, width)...)
		case !quoted && i > 0 && ansi.StringWidth(lines[last])+1+size > width:
			lines[last] += continuation
			lines = append(lines, commandIndent+word)
		default:
			lines[last] += " " + word
		}
		if quotes := strings.Count(strings.ReplaceAll(word, `\'`, ""), "'"); quotes%2 == 1 {
			quoted = !quoted
		}
		// Double quotes are not tracked, so the safe guess is that they are still open.
		quoted = quoted || strings.Contains(word, `"`)
	}
	return strings.Join(lines, "\n")
}

// wrapPattern breaks a single-quoted word after its "|" signs. The shell joins
// quoted pieces that have only a backslash and a newline between them.
func wrapPattern(word string, width int) []string {
	pieces := strings.SplitAfter(strings.Trim(word, "'"), "|")
	var lines []string
	line := commandIndent + "'" + pieces[0]
	for _, piece := range pieces[1:] {
		if ansi.StringWidth(line+piece)+1+len(continuation) > width {
			lines = append(lines, line+`'\`)
			line = "'"
		}
		line += piece
	}
	return append(lines, line+"'")
}
