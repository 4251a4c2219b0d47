package report

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// StandardOutput is the path that sends a report to standard output.
const StandardOutput config.Path = "-"

// Format is a kind of report file. It has either Write or Stream.
type Format struct {
	// Key is the config key that Path reads, and Usage the help of its flag.
	Key, Usage string
	Path       func(*config.Config) config.Path
	// Write writes a finished run.
	Write func(io.Writer, *result.Run) error
	// Stream starts a report that is written as events come, so a saved result cannot give it.
	Stream func(io.Writer) func(result.Event) error
	// opening matches the first bytes of what the format writes.
	opening *regexp.Regexp
	// disarm respells whole lines so that GitHub Actions finds no command in them.
	disarm func(string) string
}

// Formats is every report format. Flags, files and IsReport all follow from it.
var Formats = []Format{
	{
		Key: "junit", Usage: "write a JUnit XML report to `FILE`", Path: func(c *config.Config) config.Path { return c.JUnit },
		Write: writeJUnit, disarm: disarmMarkup, opening: regexp.MustCompile(`^<\?xml[^>]*>\s*<testsuites name="plextest"`),
	},
	{
		Key: "json", Usage: "write the result as JSON to `FILE`", Path: func(c *config.Config) config.Path { return c.JSON },
		Write: writeJSON, disarm: disarmJSON, opening: regexp.MustCompile(`^{"version":\d+,"started":`),
	},
	{
		Key: "markdown", Usage: "write a Markdown report to `FILE`", Path: func(c *config.Config) config.Path { return c.Markdown },
		Write: writeMarkdown, disarm: disarm, opening: regexp.MustCompile(`^# plextest: [A-Z ]+\n\n\d+ passed, \d+ failed`),
	},
	{
		Key: "html", Usage: "write a web page with a timeline to `FILE`", Path: func(c *config.Config) config.Path { return c.HTML },
		Write: writeHTML, disarm: disarmMarkup, opening: regexp.MustCompile(`^<!DOCTYPE html>\s*<html lang="en" data-generator="plextest">`),
	},
	{
		Key: "go_json", Usage: "write a go test -json stream to `FILE`, or to standard output for -", Path: func(c *config.Config) config.Path { return c.GoJSON },
		Stream: streamGoJSON, disarm: disarmJSON, opening: regexp.MustCompile(`^{"Time":"[^"]+","Action":"`),
	},
}

// Flag returns the name of the flag that sets the format's key.
func (f Format) Flag() string { return strings.ReplaceAll(f.Key, "_", "-") }

// Paths returns the files that a run with this config writes its reports to.
func Paths(c *config.Config) []string {
	var paths []string
	for _, format := range Formats {
		if path := format.Path(c); path != "" && path != StandardOutput {
			paths = append(paths, string(path))
		}
	}
	return paths
}

var coverProfileOpening = regexp.MustCompile(`^mode: (set|count|atomic)\n`)

// IsReport tells by a file's first bytes whether it is in one of the formats or
// is a coverage profile. It cannot tell a run's output from a fixture of the same kind.
func IsReport(file string) bool {
	opening := openingOf(file)
	return coverProfileOpening.Match(opening) || slices.ContainsFunc(Formats, func(f Format) bool { return f.opening.Match(opening) })
}

var consoleOpening = regexp.MustCompile(`(?m)^plextest (unit|integration|script|e2e)( \(.*\))?\r?$`)

// IsConsoleLog tells by a file's first bytes whether the console was sent to it.
func IsConsoleLog(file string) bool { return consoleOpening.Match(openingOf(file)) }

func openingOf(file string) []byte {
	// Opening a pipe could block, and reading it would take its data.
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	opened, err := os.Open(file)
	if err != nil {
		return nil
	}
	defer opened.Close()
	opening, _ := io.ReadAll(io.LimitReader(opened, 256))
	return opening
}
