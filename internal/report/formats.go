package report

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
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
	// header matches the first bytes of what the format writes.
	header *regexp.Regexp
	// escapeCommands rewrites whole lines so that GitHub Actions finds no command in them.
	escapeCommands func(string) string
}

// Formats is every report format. Flags, files and IsReport all follow from it.
var Formats = []Format{
	{
		Key:            "junit",
		Usage:          "write a JUnit XML report to `FILE`",
		Path:           func(c *config.Config) config.Path { return c.JUnit },
		Write:          writeJUnit,
		escapeCommands: escapeCommandsInMarkup,
		header:         regexp.MustCompile(`^<\?xml[^>]*>\s*<testsuites name="plextest"`),
	},
	{
		Key:            "json",
		Usage:          "write the result as JSON to `FILE`",
		Path:           func(c *config.Config) config.Path { return c.JSON },
		Write:          writeJSON,
		escapeCommands: escapeCommandsInJSON,
		header:         regexp.MustCompile(`^{"version":\d+,"started":`),
	},
	{
		Key:            "markdown",
		Usage:          "write a Markdown report to `FILE`",
		Path:           func(c *config.Config) config.Path { return c.Markdown },
		Write:          writeMarkdown,
		escapeCommands: escapeCommands,
		header:         regexp.MustCompile(`^# plextest: [A-Z ]+\n\n\d+ passed, \d+ failed`),
	},
	{
		Key:            "html",
		Usage:          "write a web page with a timeline to `FILE`",
		Path:           func(c *config.Config) config.Path { return c.HTML },
		Write:          writeHTML,
		escapeCommands: escapeCommandsInMarkup,
		header:         regexp.MustCompile(`^<!DOCTYPE html>\s*<html lang="en" data-generator="plextest">`),
	},
	{
		Key:            "cobertura",
		Usage:          "write the coverage as Cobertura XML to `FILE`",
		Path:           func(c *config.Config) config.Path { return c.Cobertura },
		Write:          writeCobertura,
		escapeCommands: escapeCommandsInMarkup,
		header:         regexp.MustCompile(`^<\?xml[^>]*>\s*<coverage version="plextest"`),
	},
	{
		Key:            "go_json",
		Usage:          "write a go test -json stream to `FILE`, or to standard output for -",
		Path:           func(c *config.Config) config.Path { return c.GoJSON },
		Stream:         streamGoJSON,
		escapeCommands: escapeCommandsInJSON,
		header:         regexp.MustCompile(`^{"Time":"[^"]+","Action":"`),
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

var coverProfileHeader = regexp.MustCompile(`^mode: (set|count|atomic)\n`)

// IsReport tells by a file's first bytes whether it is in one of the formats or
// is a coverage profile. It cannot tell a run's output from a fixture of the same kind.
func IsReport(file string) bool {
	header := headerOf(file)
	matches := func(f Format) bool { return f.header.Match(header) }
	return coverProfileHeader.Match(header) || slices.ContainsFunc(Formats, matches)
}

// consoleHeader matches the line that the console prints when a tier starts.
var consoleHeader = regexp.MustCompile(`(?m)^plextest [a-z][a-z0-9]*( \(.*\))?\r?$`)

// IsConsoleLog tells by a file's first bytes whether the console was sent to it.
func IsConsoleLog(file string) bool { return consoleHeader.Match(headerOf(file)) }

func headerOf(file string) []byte {
	// Opening a pipe could block, and reading it would take its data.
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	opened, err := os.Open(file)
	if err != nil {
		debuglog.Dropped(err, "open a possible report")
		return nil
	}
	defer opened.Close()
	header, err := io.ReadAll(io.LimitReader(opened, 256))
	debuglog.Dropped(err, "read a possible report")
	return header
}
