package report

import (
	"io"
	"os"

	"charm.land/lipgloss/v2"
	"golang.org/x/term"

	"github.com/plextest/plextest/internal/config"
)

// Terminal is where the console writes, and what that place can show.
type Terminal struct {
	Out io.Writer
	// Live says that lines can be redrawn in place.
	Live   bool
	Colour bool
	// Actions says that GitHub Actions reads the output for commands.
	Actions bool
	// Size returns the columns and rows, which can change at any time.
	Size func() (width, height int)
}

const pipedWidth = 100

// DetectTerminal looks at out and at the environment.
func DetectTerminal(out io.Writer, getenv func(string) string) Terminal {
	t := Terminal{Out: out, Actions: UnderActions(getenv), Size: func() (int, int) { return pipedWidth, 0 }}
	file, isFile := out.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) || getenv("TERM") == "dumb" {
		return t
	}
	lipgloss.EnableLegacyWindowsANSI(file)
	t.Live = !config.InCI(getenv)
	t.Colour = t.Live && getenv("NO_COLOR") == ""
	t.Size = func() (int, int) {
		if width, height, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return width, height
		}
		return 80, 24
	}
	return t
}

type palette struct{ good, bad, warn, faint, strong lipgloss.Style }

func (t Terminal) palette() palette {
	if !t.Colour {
		return palette{}
	}
	plain := lipgloss.NewStyle()
	return palette{
		good:   plain.Foreground(lipgloss.Green),
		bad:    plain.Foreground(lipgloss.Red).Bold(true),
		warn:   plain.Foreground(lipgloss.Yellow),
		faint:  plain.Faint(true),
		strong: plain.Bold(true),
	}
}

// of returns the style for a verdict or status as it is printed.
func (p palette) of(word string) lipgloss.Style {
	switch toneOf(word) {
	case "good":
		return p.good
	case "bad":
		return p.bad
	case "faint":
		return p.faint
	}
	return p.warn
}

// toneOf names the colour of a verdict or status, for the console and the page alike.
func toneOf(word string) string {
	switch word {
	case "ok", "PASS", "UNAFFECTED":
		return "good"
	case "FAIL", "INTERRUPTED", "OVER BUDGET", "LOW COVERAGE":
		return "bad"
	case "ABSENT":
		return "faint"
	}
	return "warn"
}
