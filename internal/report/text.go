// Package report turns the event stream into what people and tools read: the
// console, JUnit, JSON, Markdown, a go test -json stream and CI annotations.
package report

import (
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

// printable makes a test's text safe for a terminal and for XML. Colour codes are
// dropped, and any other control or invalid byte is escaped.
func printable(text string) string {
	if !strings.ContainsFunc(text, unprintable) {
		return text
	}
	text = strings.ReplaceAll(colourCode.ReplaceAllString(text, ""), "\r\n", "\n")
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if unprintable(r) && (r != utf8.RuneError || size == 1) {
			for _, b := range []byte(text[:size]) {
				fmt.Fprintf(&out, `\x%02x`, b)
			}
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}

func unprintable(r rune) bool {
	isControl := unicode.IsControl(r) && r != '\n' && r != '\t'
	return isControl || r == utf8.RuneError || r == 0xfffe || r == 0xffff
}

// oneLine is printable for names and reasons.
func oneLine(text string) string { return clip(flatten.Replace(printable(text)), 500) }

var flatten = strings.NewReplacer("\n", " ", "\t", " ")

// clip cuts the middle out of text that is longer than limit bytes.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	head := limit / 2
	tail := len(text) - limit/2
	for head > 0 && !utf8.RuneStart(text[head]) {
		head--
	}
	for tail < len(text) && !utf8.RuneStart(text[tail]) {
		tail++
	}
	return fmt.Sprintf("%s [... %d bytes left out ...] %s", text[:head], tail-head, text[tail:])
}

func formatDuration(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		return fmt.Sprintf("%.2fs", d.Seconds())
	case d < 100*time.Second:
		return fmt.Sprintf("%.1fs", d.Seconds())
	}
	return d.Round(time.Second).String()
}

// formatLimit writes a budget as it would be typed.
func formatLimit(d time.Duration) string {
	switch {
	case d > 2*time.Minute && d%time.Minute == 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	case d%time.Second == 0:
		return fmt.Sprintf("%ds", d/time.Second)
	}
	return d.String()
}

// formatCounts lists the counts that are not zero.
func formatCounts(c result.Counts) string {
	var parts []string
	add := func(count int, what string) {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, what))
		}
	}
	add(c.Passed, "passed")
	add(c.Failed, "failed")
	add(c.Skipped, "skipped")
	add(c.Flaky, "flaky")
	add(c.Quarantined, "quarantined")
	add(c.NotRun, "not run")
	add(c.Problems, english.PluralWord(c.Problems, "error", ""))
	return strings.Join(parts, ", ")
}

func statusWord(status result.Status) string {
	return strings.ToUpper(strings.ReplaceAll(string(status), "_", " "))
}

func location(file string, line int) string {
	if file == "" || line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}

func timingName(t result.Timing) string {
	name := t.Suite + " " + t.Test
	if t.Fixture != "" {
		name = t.Fixture + ", in " + name
	}
	if t.Cached {
		name += " (cached)"
	}
	return name
}

func coverageText(c result.Share) string {
	return fmt.Sprintf("%.1f%% of %s", c.Percent(), english.Plural(int(c.Statements), "statement", ""))
}
