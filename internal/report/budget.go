package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"
	"charm.land/lipgloss/v2/table"

	"github.com/plextest/plextest/internal/result"
)

var budgetHeaders = []string{
	"tier", "result", "pass", "fail", "skip", "flaky", "quarantined", "not run", "build", "test", "budget",
}

const (
	resultColumn      = 1
	flakyColumn       = 5
	quarantinedColumn = 6
	notRunColumn      = 7
)

// budgetCells returns the header and one row for each tier. It leaves out the
// flaky, quarantined and not-run columns when they would hold only zeros.
func budgetCells(run *result.Run, budget func(*result.Tier) string) [][]string {
	rows := [][]string{slices.Clone(budgetHeaders)}
	for _, tier := range run.Tiers {
		n := tier.Counts
		row := make([]string, len(budgetHeaders))
		row[0] = oneLine(tier.ID.String())
		row[resultColumn] = oneLine(statusWord(tier.Status))
		if tier.Status != result.StatusAbsent && tier.Status != result.StatusNotRun {
			for i, count := range []int{n.Passed, n.Failed + n.Problems, n.Skipped, n.Flaky, n.Quarantined, n.NotRun} {
				row[resultColumn+1+i] = fmt.Sprint(count)
			}
			times := []string{formatDuration(tier.BuildTime), formatDuration(tier.TestTime), budget(tier)}
			copy(row[notRunColumn+1:], times)
		}
		rows = append(rows, row)
	}
	total := run.Summary().Counts
	for i := range rows {
		if total.NotRun == 0 {
			rows[i] = slices.Delete(rows[i], notRunColumn, notRunColumn+1)
		}
		if total.Quarantined == 0 {
			rows[i] = slices.Delete(rows[i], quarantinedColumn, quarantinedColumn+1)
		}
		if total.Flaky == 0 {
			rows[i] = slices.Delete(rows[i], flakyColumn, flakyColumn+1)
		}
	}
	return rows
}

// budgetBar shows a tier's test time against its budget, in so many cells.
func budgetBar(tier *result.Tier, style palette, cells int, blocks bool) string {
	if tier.Budget.Suite == 0 {
		return "none"
	}
	share := float64(tier.TestTime) / float64(tier.Budget.Suite)
	text := fmt.Sprintf("%.0f%% of %s", 100*share, formatLimit(tier.Budget.Suite))
	colour := style.good
	if share > 1 {
		text += " OVER"
		colour = style.bad
	} else if share > 0.8 {
		colour = style.warn
	}
	used := "#"
	free := "."
	if blocks {
		used = "█"
		free = "░"
	}
	filled := int(math.Ceil(min(1, max(0, share)) * float64(cells)))
	bar := colour.Render(strings.Repeat(used, filled)) + style.faint.Render(strings.Repeat(free, cells-filled))
	return bar + " " + text
}

// budgetTable shortens the bar to fit the width. If that is not enough, each tier gets several lines.
func budgetTable(run *result.Run, style palette, width int, blocks bool) string {
	var rows [][]string
	for _, cells := range []int{20, 10, 5} {
		rows = budgetCells(run, func(tier *result.Tier) string { return budgetBar(tier, style, cells, blocks) })
		if drawn := drawTable(rows, style); lipgloss.Width(drawn) <= width {
			return drawn
		}
	}
	var lines []string
	for i, row := range rows[1:] {
		lines = append(lines, row[0]+"  "+style.of(row[resultColumn]).Render(row[resultColumn]))
		if last := len(row) - 1; row[last] != "" {
			details := fmt.Sprintf("%s\nbuild %s, test %s\nbudget %s",
				formatCounts(run.Tiers[i].Counts), row[last-2], row[last-1], row[last])
			for line := range strings.Lines(lipgloss.Wrap(strings.TrimSpace(details), max(10, width-2), "")) {
				lines = append(lines, "  "+strings.TrimSuffix(line, "\n"))
			}
		}
	}
	return strings.Join(lines, "\n")
}

func drawTable(rows [][]string, style palette) string {
	last := len(rows[0]) - 1
	drawn := table.New().Headers(rows[0]...).Rows(rows[1:]...).Wrap(false).
		BorderTop(false).BorderBottom(false).BorderLeft(false).BorderRight(false).
		BorderHeader(false).BorderColumn(false).
		StyleFunc(func(row, column int) lipgloss.Style {
			var cell lipgloss.Style
			if row == table.HeaderRow {
				cell = style.faint
			} else if column == resultColumn {
				cell = style.of(rows[row+1][column])
			}
			if column > resultColumn && column < last {
				cell = cell.Align(lipgloss.Right)
			}
			if column > 0 {
				cell = cell.PaddingLeft(2)
			}
			return cell
		}).String()
	lines := strings.Split(drawn, "\n")
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(lines, "\n")
}
