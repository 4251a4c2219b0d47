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
	used, gap := 0, ""
	put := func(piece string) {
		size := ansi.StringWidth(piece)
		if used+len(gap)+size > width && used > width-room {
			out.WriteString("\n" + indent)
			used, gap = width-room, ""
		}
		out.WriteString(gap + piece)
		used, gap = used+len(gap)+size, ""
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

// wrapCommand breaks a command between its words, so that it still runs when pasted.
func wrapCommand(label, command string, width int) string {
	const indent, continuation = "    ", ` \`
	out, used := label, ansi.StringWidth(label)
	if used+1+ansi.StringWidth(command) <= width {
		return label + " " + command
	}
	quoted := false
	for i, word := range strings.Split(command, " ") {
		size := ansi.StringWidth(word)
		if !quoted && len(indent)+size+len(continuation) > width && quotedWord.MatchString(word) {
			// The shell joins quoted pieces that only a backslash and a new line divide.
			pieces := strings.SplitAfter(word[1:len(word)-1], "|")
			out, used = out+continuation+"\n"+indent+"'"+pieces[0], len(indent)+1+ansi.StringWidth(pieces[0])
			for _, piece := range pieces[1:] {
				if used+ansi.StringWidth(piece)+1+len(continuation) > width {
					out, used = out+"'\\\n'", 1
				}
				out, used = out+piece, used+ansi.StringWidth(piece)
			}
			out, used = out+"'", used+1
		} else if i > 0 && !quoted && used+1+size+len(continuation) > width {
			out, used = out+continuation+"\n"+indent+word, len(indent)+size
		} else {
			out, used = out+" "+word, used+1+size
		}
		quoted = quoted != (strings.Count(strings.ReplaceAll(word, `\'`, ""), "'")%2 == 1) || strings.Contains(word, `"`)
	}
	return out
}
