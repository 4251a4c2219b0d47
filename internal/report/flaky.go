package report

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/tiers/history/flaky"
)

const (
	titleAdd    = "Quarantine entries to paste into " + config.FileName
	titleRemove = "Quarantine entries that can go"
	titleKeep   = "Quarantine entries that are still needed"
	orderAdvice = "it passed only among other tests or in another order; try --bisect"
)

// WriteRanking prints the answer of plextest flaky for a person.
func WriteRanking(terminal Terminal, ranking *flaky.Ranking) {
	c := &Console{terminal: terminal, style: terminal.palette()}
	lines := []string{c.fit(c.style.strong.Render(rankingTitle(ranking)), "  ")}
	for _, t := range ranking.Tests {
		const indent = "        "
		rate := c.style.warn.Render(fmt.Sprintf("%6s", percentage(t.Rate)))
		lines = append(lines, "",
			c.fit(rate+"  "+oneLine(t.Suite+" "+t.Name), indent),
			c.fit(indent+t.Summary()+" in "+oneLine(t.Tier.String())+", which cost "+formatDuration(t.Cost), indent),
			c.fit(indent+c.style.faint.Render("last:")+" "+lastFailure(t), indent+"  "))
		if t.Cause == flaky.Order {
			lines = append(lines, c.fit(indent+orderAdvice, indent))
		}
	}
	if len(ranking.Add) > 0 {
		// These lines are never wrapped, so that they can be pasted.
		lines = append(lines, "", c.fit(c.style.warn.Render(titleAdd+":"), "  "), "", entriesAsYAML(ranking.Add))
	}
	for _, s := range reviewSections(ranking) {
		lines = append(lines, c.sections([]section{s}, len(s.items))...)
	}
	c.printLines(lines)
}

// WriteRankingMarkdown writes the answer of plextest flaky as Markdown.
func WriteRankingMarkdown(w io.Writer, ranking *flaky.Ranking) error {
	var out strings.Builder
	fmt.Fprintf(&out, "# %s\n\n", rankingTitle(ranking))
	var rows [][]string
	for _, t := range ranking.Tests {
		cause := string(t.Cause)
		if t.Cause == flaky.Order {
			cause = "perhaps order"
		}
		failed := fmt.Sprintf("%d of %d", t.Failures, t.Attempts)
		rows = append(rows, []string{
			t.Tier.String(), t.Suite, t.Name, percentage(t.Rate), failed, formatDuration(t.Cost), cause, lastFailure(t),
		})
	}
	if len(rows) > 0 {
		markdownTable(&out, []string{"tier", "suite", "test", "rate", "failed", "cost", "cause", "last failure"}, rows)
	}
	if len(ranking.Add) > 0 {
		fmt.Fprintf(&out, "## %s\n\n%s", titleAdd, codeBlock("yaml", entriesAsYAML(ranking.Add)))
	}
	for _, s := range reviewSections(ranking) {
		markdownSection(&out, s)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func rankingTitle(ranking *flaky.Ranking) string {
	suites := english.Plural(ranking.Suites, "suite", "")
	switch {
	case ranking.Suites == 0:
		return "No run is on record"
	case len(ranking.Tests) == 0:
		return "No flaky test in " + suites
	}
	return english.Plural(len(ranking.Tests), "flaky test", "") + " in " + suites
}

func percentage(rate float64) string { return fmt.Sprintf("%.1f%%", 100*rate) }

func lastFailure(t flaky.Test) string {
	return strings.TrimSuffix(t.LastFailure.UTC().Format(time.DateOnly+" 15:04 UTC")+", "+oneLine(t.LastReason), ", ")
}

func reviewSections(ranking *flaky.Ranking) []section {
	itemsOf := func(reviews []flaky.Review) (items []item) {
		for _, r := range reviews {
			items = append(items, item{r.Until, r.Package + " " + r.Test + ": " + r.Why})
		}
		return items
	}
	return withItems(section{titleRemove, itemsOf(ranking.Remove)}, section{titleKeep, itemsOf(ranking.Keep)})
}

// entriesAsYAML writes each entry on one line, with whatever quotes its text needs.
func entriesAsYAML(entries []config.QuarantineEntry) string {
	lines := []string{"quarantine:"}
	for _, entry := range entries {
		node := yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
		pairs := []string{"package", entry.Package, "test", entry.Test, "reason", oneLine(entry.Reason), "until", entry.Until}
		for pair := range slices.Chunk(pairs, 2) {
			value := &yaml.Node{Kind: yaml.ScalarNode, Value: strings.ToValidUTF8(pair[1], "?")}
			if pair[0] != "until" {
				value.Tag = "!!str"
			}
			node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: pair[0]}, value)
		}
		// Scalars in valid UTF-8 always encode.
		text, _ := yaml.Marshal(&node)
		lines = append(lines, "  - "+string(bytes.TrimSpace(text)))
	}
	return strings.Join(lines, "\n")
}
