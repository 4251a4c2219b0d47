package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/dustin/go-humanize/english"
)

// causeCount says how the causes add up to the number of failures, unless there is just one failure.
func (c *Console) causeCount(failed breakdown) []string {
	if failed.size() < 2 {
		return nil
	}
	line := english.Plural(len(failed.causes), "cause", "") + " of failure"
	if len(failed.parents) > 0 {
		line += fmt.Sprintf(", and %d %s", len(failed.parents), failed.describeParents())
	}
	return []string{"", c.fit(line, "  ")}
}

// recap lists the causes that have scrolled away, in as many rows as there is room for.
// Flaky tests are listed apart, and get only the room that the failures leave.
func (c *Console) recap(failed, flaky breakdown, room int) (lines []string) {
	if len(failed.causes) > 0 {
		const fewestRows = 5
		lines = c.recapList(english.Plural(len(failed.causes), "cause", ""), failed, max(fewestRows, room))
		room -= c.screenRows(lines)
	}
	const headingAndOneRow = 3
	if len(flaky.causes) > 0 && room >= headingAndOneRow {
		lines = append(lines, c.recapList(english.Plural(flaky.size(), "flaky test", ""), flaky, room)...)
	}
	return lines
}

func (c *Console) recapList(title string, b breakdown, room int) []string {
	digits := len(fmt.Sprint(max(len(b.causes[0].members), len(b.parents))))
	indent := strings.Repeat(" ", digits+4)
	lines := []string{"", c.style.strong.Render(title + ":")}
	var parents []string
	if len(b.parents) > 0 {
		line := c.style.faint.Render(fmt.Sprintf("  %*d  %s", digits, len(b.parents), b.describeParents()))
		parents = []string{c.fitWithin(line, indent, 1)}
	}
	room = max(1, room-len(lines)-len(parents))
	rowsEach := min(3, max(1, room/len(b.causes)))
	for i, cause := range b.causes {
		if i == room-1 && len(b.causes) > room {
			lines = append(lines, fmt.Sprintf("  and %d more, shown above", len(b.causes)-i))
			break
		}
		count := fmt.Sprintf("%*d", digits, len(cause.members))
		line := "  " + c.style.of(cause.label()).Render(count) + "  " + cause.headline()
		if len(cause.members) == 1 {
			line += "  " + c.style.faint.Render("("+oneLine(cmp.Or(cause.test, cause.suite))+")")
		}
		lines = append(lines, c.fitWithin(line, indent, rowsEach))
	}
	return append(lines, parents...)
}

// fitWithin is fit, cut off after a number of rows.
func (c *Console) fitWithin(line, indent string, mostRows int) string {
	if !c.terminal.Live {
		return line
	}
	const ellipsis = " …"
	width, _ := c.terminal.Size()
	rows := strings.Split(wrap(line, indent, width-ansi.StringWidth(ellipsis)), "\n")
	if len(rows) <= mostRows {
		return strings.Join(rows, "\n")
	}
	line = strings.Join(rows[:mostRows], "\n") + ellipsis
	if c.terminal.Colour {
		// The code that ends a style may have been cut off.
		line += ansi.ResetStyle
	}
	return line
}
