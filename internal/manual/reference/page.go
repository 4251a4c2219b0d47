package main

import (
	"regexp"
	"strings"
)

// page is a Markdown file that is being written.
type page struct{ blocks []string }

func (p *page) String() string { return strings.Join(p.blocks, "\n\n") + "\n" }

func (p *page) paragraph(markdown string) {
	if markdown != "" {
		p.blocks = append(p.blocks, markdown)
	}
}

func (p *page) codeBlock(language, text string) {
	p.paragraph("```" + language + "\n" + text + "\n```")
}

func (p *page) table(header []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	lines := []string{tableRow(header), strings.Repeat("|---", len(header)) + "|"}
	for _, row := range rows {
		lines = append(lines, tableRow(row))
	}
	p.paragraph(strings.Join(lines, "\n"))
}

var inCell = strings.NewReplacer("|", `\|`, "\n", " ")

func tableRow(cells []string) string {
	row := "|"
	for _, cell := range cells {
		row += " " + inCell.Replace(cell) + " |"
	}
	return row
}

func code(text string) string { return "`" + text + "`" }

// literal matches a code span, or a word that Markdown would change or that is plainly code.
var literal = regexp.MustCompile("`[^`]*`" + `|\$\{\{.*?\}\}|[^\s(]*(?:[*_$<~\[]|--\w)\S*`)

// prose turns help text or a comment into Markdown.
func prose(text string) string {
	return literal.ReplaceAllStringFunc(text, func(word string) string {
		if strings.HasPrefix(word, "`") {
			return word
		}
		bare := strings.TrimRight(word, ".,;:)")
		return code(bare) + word[len(bare):]
	})
}
