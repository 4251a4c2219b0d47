package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// writeMarkdown writes a run's summary, followed by the scripts' own Markdown.
func writeMarkdown(w io.Writer, run *result.Run) error {
	return writeMarkdownWithin(w, run, math.MaxInt)
}

// writeMarkdownWithin leaves out the details that would take it past room bytes.
func writeMarkdownWithin(w io.Writer, run *result.Run, room int) error {
	out := bufio.NewWriter(w)
	summary := markdownSummary(run)
	_, _ = out.WriteString(summary)
	room -= len(summary)
	leftOut := 0
	add := func(detail string) {
		room -= len(detail)
		if room < 0 && detail != "" {
			leftOut++
		} else {
			_, _ = out.WriteString(detail)
		}
	}
	causes := causesOf(run)
	for _, c := range causes {
		add(markdownCause(c))
	}
	for _, c := range causes {
		add(markdownMembers(c))
	}
	for _, tier := range run.Tiers {
		for _, detail := range markdownRows(tier) {
			add(detail)
		}
	}
	if leftOut > 0 {
		fmt.Fprintf(out, "%d more did not fit here; see the log.\n", leftOut)
	}
	return out.Flush()
}

func markdownSummary(run *result.Run) string {
	var out strings.Builder
	word, counts := verdictOf(run)
	fmt.Fprintf(&out, "# plextest: %s\n\n%s\n\n", word, counts)
	if run.Coverage != nil {
		fmt.Fprintf(&out, "Total coverage: %s\n\n", coverageText(run.Coverage.Share))
	}
	for _, note := range coverageNotes(run) {
		fmt.Fprintf(&out, "%s\n\n", markdownText(note))
	}
	for _, p := range runProblems(run) {
		fmt.Fprintf(&out, "**%s**\n\n", markdownText(p.Reason))
	}
	rows := budgetCells(run, func(tier *result.Tier) string { return budgetBar(tier, palette{}, 10, true) })
	markdownTable(&out, rows[0], rows[1:])
	for _, tier := range run.Tiers {
		if tier.Note != "" {
			fmt.Fprintf(&out, "%s: %s\n\n", markdownText(tier.ID.String()), markdownText(tier.Note))
		}
		for _, s := range append(reasonSections(tier, run.Policy), timeSections(tier)...) {
			markdownSection(&out, s)
		}
	}
	for _, s := range coverageSections(run) {
		markdownSection(&out, s)
	}
	return out.String()
}

func markdownTable(out *strings.Builder, header []string, rows [][]string) {
	fmt.Fprintf(out, "| %s |\n|%s\n", strings.Join(header, " | "), strings.Repeat(" --- |", len(header)))
	for _, row := range rows {
		for _, cell := range row {
			out.WriteString("| " + markdownText(cell) + " ")
		}
		out.WriteString("|\n")
	}
	out.WriteString("\n")
}

func markdownSection(out *strings.Builder, s section) {
	fmt.Fprintf(out, "## %s\n\n", markdownText(s.title))
	items, rest := s.shown(mostItems)
	for _, item := range items {
		fmt.Fprintf(out, "- **%s** %s\n", item.figure, markdownText(item.text))
	}
	if rest != "" {
		fmt.Fprintf(out, "- %s\n", rest)
	}
	out.WriteString("\n")
}

func markdownCause(f cause) string {
	text := fmt.Sprintf("## %s %s\n\n", f.label(), markdownText(f.title))
	if f.file != "" {
		text += "At " + markdownText(location(f.file, f.line)) + "\n\n"
	}
	text += codeBlock("text", explanation(f.reason, f.output))
	if len(f.members) > 1 {
		text += "Same cause: " + markdownText(f.affected()) + "\n\n"
	}
	text += codeBlock("sh", f.rerun)
	for _, r := range f.remarks() {
		text += "Note: " + markdownText(r.Text) + "\n\n" + codeBlock("sh", r.Command)
	}
	return text
}

// markdownMembers lists all that share a cause.
func markdownMembers(c cause) string {
	if len(c.members) == 1 {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, "## All with the cause of %s\n\n", markdownText(c.title))
	for _, f := range c.members {
		fmt.Fprintf(&out, "- %s\n", markdownText(strings.TrimSuffix(f.title+": "+f.reason, ": ")))
	}
	return out.String() + "\n"
}

// markdownRows lists each test of a tier that lists its tests, and then the tests' own reports.
func markdownRows(tier *result.Tier) []string {
	if !tier.ListsTests || len(tier.Suites) == 0 {
		return nil
	}
	var rows [][]string
	var reports []string
	for suite, test := range tier.Rows() {
		took := formatDuration(test.Elapsed)
		if tier.Budget.Test > 0 {
			took += " of " + formatLimit(tier.Budget.Test)
		}
		rows = append(rows, []string{suite.Name, test.Name, statusWord(result.Status(test.Verdict)), took, test.Reason})
		if test.Markdown != "" {
			report := fmt.Sprintf("---\n\n## %s\n\n%s\n\n", markdownText(test.Name), selfContained(test.Markdown))
			reports = append(reports, report)
		}
	}
	var table strings.Builder
	fmt.Fprintf(&table, "## Tests in %s\n\n", tier.ID.String())
	markdownTable(&table, []string{"suite", "test", "result", "time", "note"}, rows)
	return append([]string{table.String()}, reports...)
}

var fenceLine = regexp.MustCompile("^ {0,3}(`{3,}|~{3,})(.*)")

// selfContained lets a script's Markdown render, but not swallow what follows it:
// an open code block is closed, and raw HTML outside code stays text.
func selfContained(text string) string {
	lines := strings.Split(strings.TrimRight(printable(text), "\n"), "\n")
	open := "" // the fence of the code block that the line is in
	for i, line := range lines {
		switch fence := fenceLine.FindStringSubmatch(line); {
		case fence != nil && open == "" && !strings.Contains(fence[2], "`"):
			open = fence[1]
		case fence != nil && open != "" && strings.HasPrefix(fence[1], open) && strings.TrimSpace(fence[2]) == "":
			open = ""
		case open == "":
			lines[i] = spanOrAngle.ReplaceAllStringFunc(line, func(match string) string {
				if match == "<" {
					return "&lt;"
				}
				return match
			})
		}
	}
	if open != "" {
		lines = append(lines, open)
	}
	return strings.Join(lines, "\n")
}

var (
	spanOrAngle     = regexp.MustCompile("\\\\`|``+|`[^`]+`+|<")
	markdownSpecial = regexp.MustCompile("[\\\\`*_\\[\\]#|~$@!]")
	backticks       = regexp.MustCompile("`+")
	htmlSpecial     = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
)

func markdownText(text string) string {
	return htmlSpecial.Replace(markdownSpecial.ReplaceAllString(oneLine(text), `\$0`))
}

// codeBlock uses a fence longer than any run of backticks in the text.
func codeBlock(language, text string) string {
	text = strings.TrimRight(printable(text), "\n")
	if text == "" {
		return ""
	}
	fence := "```"
	for _, run := range backticks.FindAllString(text, -1) {
		if len(run) >= len(fence) {
			fence = run + "`"
		}
	}
	return fence + language + "\n" + text + "\n" + fence + "\n\n"
}
