package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/result"
)

const (
	longestLine = 2000
	// pipedHeight is the screen that is assumed where there is none to measure.
	pipedHeight = 30
)

// summary ends on the causes and the table, so that the last screen holds both.
func (c *Console) summary(run *result.Run) {
	causes := causesOf(run)
	var reasons, times, blocks []string
	// In an outage the slow tests are those that waited for it, so a few say enough.
	mostTimes := mostItems
	if slices.ContainsFunc(causes, func(c cause) bool { return len(c.members) > mostItems }) {
		mostTimes = 3
	}
	for _, tier := range run.Tiers {
		reasons = append(reasons, c.sections(reasonSections(tier, run.Policy), mostItems)...)
		times = append(times, c.sections(timeSections(tier), mostTimes)...)
	}
	times = append(times, c.sections(coverageSections(run), mostTimes)...)
	for _, cause := range causes {
		blocks = append(blocks, c.block(cause)...)
	}
	table := c.table(run)
	verdict := c.verdict(run)
	if len(causes) == 0 {
		c.printLines(slices.Concat(reasons, table, times, verdict))
		return
	}
	_, height := c.terminal.Size()
	// The shell's prompt takes a line.
	room := cmp.Or(height, pipedHeight) - 1 - c.screenRows(table) - c.screenRows(verdict)
	failed, flaky, _ := breakDown(run, causes)
	recap := c.causeCount(failed)
	if c.screenRows(slices.Concat(blocks, recap)) > room {
		recap = c.recap(failed, flaky, room)
	}
	c.printLines(slices.Concat(reasons, times, blocks, recap, table, verdict))
}

func (c *Console) printLines(lines []string) { c.println(strings.Join(lines, "\n")) }

// screenRows counts the rows that lines fill, including those that the terminal wraps.
func (c *Console) screenRows(lines []string) (rows int) {
	width, _ := c.terminal.Size()
	for line := range strings.SplitSeq(strings.Join(lines, "\n"), "\n") {
		rows++
		if c.terminal.Live {
			rows += max(0, ansi.StringWidth(line)-1) / width
		}
	}
	return rows
}

// fit wraps a line for a terminal. A log keeps its lines whole, to be searched.
func (c *Console) fit(line, indent string) string {
	if width, _ := c.terminal.Size(); c.terminal.Live {
		return wrap(line, indent, width)
	}
	return line
}

func (c *Console) table(run *result.Run) []string {
	width, _ := c.terminal.Size()
	lines := []string{"", budgetTable(run, c.style, width, c.terminal.Live)}
	for _, tier := range run.Tiers {
		// Only a tier that was asked for alone needs its absence explained.
		if tier.Note != "" && (tier.Status != result.StatusAbsent || len(run.Tiers) == 1) {
			lines = append(lines, c.fit(oneLine(tier.ID.String())+": "+oneLine(tier.Note), "  "))
		}
	}
	if run.Coverage != nil {
		lines = append(lines, "total coverage: "+coverageText(run.Coverage.Share))
	}
	for _, note := range coverageNotes(run) {
		lines = append(lines, c.fit(oneLine(note), "  "))
	}
	return lines
}

func (c *Console) verdict(run *result.Run) []string {
	lines := []string{""}
	for _, p := range runProblems(run) {
		lines = append(lines, c.fit(c.style.bad.Render(oneLine(p.Reason)), "  "))
	}
	word, counts := verdictOf(run)
	return append(lines, c.fit(c.style.of(word).Render(word+":")+" "+counts, "  "))
}

// block shows a cause by one example in full.
func (c *Console) block(f cause) []string {
	label := c.style.of(f.label()).Render(f.label()) + " "
	if f.flag != "" {
		text := f.reason + ", in " + f.affected() + "; name only the packages that define it"
		return []string{"", c.fit(label+oneLine(text), "  ")}
	}
	lines := []string{"", c.fit(label+c.style.strong.Render(oneLine(f.title)), "  ")}
	detail := func(name, value string) {
		if value != "" {
			lines = append(lines, c.fit("  "+c.style.faint.Render(name)+" "+printable(value), "    "))
		}
	}
	detail("at", location(f.file, f.line))
	if !strings.Contains(f.output, f.reason) {
		lines = append(lines, c.fit("  "+clip(printable(f.reason), longestLine), "  "))
	}
	gutter := "  " + c.style.faint.Render("|") + " "
	for line := range strings.Lines(strings.TrimRight(f.output, "\n")) {
		text := printable(clip(strings.TrimRight(line, "\r\n"), longestLine))
		lines = append(lines, c.fit(gutter+text, gutter+"      "))
	}
	if len(f.output) > longestLine {
		detail("whole output:", f.log)
	}
	if len(f.members) > 1 {
		detail("same cause:", oneLine(f.affected()))
	}
	if f.rerun != "" {
		lines = append(lines, c.command("  "+c.style.faint.Render("rerun:"), printable(f.rerun)))
	}
	for _, r := range f.remarks() {
		detail("note:", r.Text)
		if r.Command != "" {
			lines = append(lines, c.command("    "+c.style.faint.Render("run:"), r.Command))
		}
	}
	return lines
}

// command wraps a command so that it can still be copied.
func (c *Console) command(label, command string) string {
	if width, _ := c.terminal.Size(); c.terminal.Live {
		return wrapCommand(label, command, width)
	}
	return label + " " + command
}

func (c *Console) sections(sections []section, most int) (lines []string) {
	for _, s := range sections {
		lines = append(lines, "", c.fit(c.style.warn.Render(oneLine(s.title)+":"), "  "))
		items, rest := s.shown(most)
		width := 0
		for _, item := range items {
			width = max(width, len(item.figure))
		}
		for _, item := range items {
			line := fmt.Sprintf("  %*s  %s", width, item.figure, oneLine(item.text))
			lines = append(lines, c.fit(line, strings.Repeat(" ", width+4)))
		}
		if rest != "" {
			lines = append(lines, "  "+rest)
		}
	}
	return lines
}
