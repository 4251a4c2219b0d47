package report

import (
	"fmt"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

const longestLine = 2000

func (c *Console) summary(run *result.Run) {
	for _, tier := range run.Tiers {
		for f := range findings(tier) {
			c.println(c.finding(f))
		}
	}
	for _, tier := range run.Tiers {
		c.sections(reasonSections(tier, run.Policy))
	}
	width, _ := c.terminal.Size()
	c.println("\n" + budgetTable(run, c.style, width, c.terminal.Live))
	for _, tier := range run.Tiers {
		// Only a tier that was asked for alone needs its absence explained.
		if tier.Note != "" && (tier.Status != result.StatusAbsent || len(run.Tiers) == 1) {
			c.println(fmt.Sprintf("%s: %s", tier.Name, oneLine(tier.Note)))
		}
	}
	for _, tier := range run.Tiers {
		c.sections(timeSections(tier))
	}
	for _, p := range objections(run) {
		c.println(c.style.bad.Render(oneLine(p.Reason)))
	}
	word, counts := headline(run)
	c.println("\n" + c.style.of(word).Render(word+":") + " " + counts)
}

func (c *Console) finding(f finding) string {
	lines := []string{"", c.style.of(f.label()).Render(f.label()) + " " + c.style.strong.Render(oneLine(f.title))}
	detail := func(name, value string) {
		if value != "" {
			lines = append(lines, "  "+c.style.faint.Render(name)+" "+printable(value))
		}
	}
	detail("at", place(f.file, f.line))
	if !strings.Contains(f.output, f.reason) {
		lines = append(lines, "  "+clip(printable(f.reason), longestLine))
	}
	gutter := "  " + c.style.faint.Render("|") + " "
	for line := range strings.Lines(strings.TrimRight(f.output, "\n")) {
		lines = append(lines, gutter+printable(clip(strings.TrimRight(line, "\r\n"), longestLine)))
	}
	if len(f.output) > longestLine {
		detail("whole output:", f.log)
	}
	detail("rerun:", f.rerun)
	return strings.Join(lines, "\n")
}

func (c *Console) sections(sections []section) {
	for _, s := range sections {
		c.println("\n" + c.style.warn.Render(s.title+":"))
		items, rest := s.shown()
		width := 0
		for _, item := range items {
			width = max(width, len(item[0]))
		}
		for _, item := range items {
			c.println(fmt.Sprintf("  %*s  %s", width, item[0], oneLine(item[1])))
		}
		if rest != "" {
			c.println("  " + rest)
		}
	}
}
