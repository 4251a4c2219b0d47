package images

import (
	"regexp"
	"strings"
)

// Instruction is one instruction of a Dockerfile.
type Instruction struct {
	// Words are never empty, and start with the keyword.
	Words []string
	// Line is where it starts, counting from 1.
	Line int
}

var (
	escapeDirective = regexp.MustCompile("(?i)\\A(?:#\\s*\\w+\\s*=.*\\n)*?#\\s*escape\\s*=\\s*`")
	heredocStart    = regexp.MustCompile(`^\d*<<-?["']?([A-Za-z_][\w.-]*)["']?$`)
)

// Instructions splits a Dockerfile, joining continued lines and leaving out
// comments and the bodies of here-documents.
func Instructions(dockerfile string) []Instruction {
	dockerfile = strings.TrimPrefix(dockerfile, "\ufeff")
	escape := `\`
	if escapeDirective.MatchString(dockerfile) {
		escape = "`"
	}
	var all []Instruction
	var pending strings.Builder
	var terminators []string
	start := 0
	finish := func() {
		words := strings.Fields(pending.String())
		if pending.Reset(); len(words) > 0 {
			all = append(all, Instruction{Words: words, Line: start})
		}
		for _, word := range words {
			if match := heredocStart.FindStringSubmatch(word); match != nil {
				terminators = append(terminators, match[1])
			}
		}
	}
	for i, line := range strings.Split(dockerfile, "\n") {
		trimmed := strings.TrimSpace(line)
		if len(terminators) > 0 {
			if trimmed == terminators[0] {
				terminators = terminators[1:]
			}
			continue
		}
		if trimmed == "" || trimmed[0] == '#' {
			continue
		}
		if pending.Len() == 0 {
			start = i + 1
		}
		text, continued := strings.CutSuffix(strings.TrimRight(line, " \t\r"), escape)
		if pending.WriteString(text); !continued {
			finish()
		}
	}
	finish()
	return all
}
