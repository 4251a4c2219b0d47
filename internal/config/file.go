package config

import (
	"errors"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/textfile"
)

var (
	noBreakSpace = regexp.MustCompile(`(?m)^[ -]*([\w-]+:)?\x{a0}`)
	// commonTypos are the usual causes of the parser's vaguer messages.
	commonTypos = []struct {
		line *regexp.Regexp
		cure string
	}{
		{regexp.MustCompile("^```"), "a Markdown fence was copied with the text; remove it"},
		{regexp.MustCompile(`^ *\t\s*\S`), "a tab indents this line; use spaces"},
		{regexp.MustCompile(`(^\s*- |: |[\[,] ?)\*[*./]`), "YAML reads a leading * as an alias; put the text in quotes"},
	}
)

func (c *Config) read(name string, data []byte, origins map[string]Origin) error {
	text := string(textfile.Decode(data))
	// YAML would treat a no-break space as part of the key.
	if at := noBreakSpace.FindStringIndex(text); at != nil {
		line := 1 + strings.Count(text[:at[0]], "\n")
		return fault.Usage("%s:%d: a no-break space stands beside the key; use plain spaces", name, line)
	}
	documents, err := textfile.ParseYAML(text)
	if mistake, ok := errors.AsType[*textfile.YAMLError](err); ok {
		return syntaxError(name, text, mistake)
	} else if len(documents) == 0 {
		return nil
	}
	root := reflect.ValueOf(c).Elem()
	d := decoder{
		where:   func(node *yaml.Node) Origin { return Origin{Source: name, Line: node.Line} },
		base:    c.Root,
		origins: origins,
		others:  slices.Sorted(maps.Keys(leavesOf(root, ""))),
	}
	if len(documents) > 1 {
		return d.errorf(documents[1], "", "a second YAML document would be ignored; remove the --- above it")
	}
	if err := d.checkVersion(documents[0]); err != nil {
		return err
	}
	return d.decode(documents[0], root, "", nil)
}

func syntaxError(name, text string, err *textfile.YAMLError) error {
	line := max(err.Line, 1)
	if err.WellFormed {
		return fault.Usage("%s:%d: %s", name, line, err.Cause)
	}
	// The parser may report the line before the mistake.
	lines := strings.Split(text, "\n")
	for at := line; at <= min(line+1, len(lines)); at++ {
		for _, typo := range commonTypos {
			if typo.line.MatchString(lines[at-1]) {
				return fault.Usage("%s:%d: not valid YAML: %s", name, at, typo.cure)
			}
		}
	}
	if err.Line == 0 {
		return fault.Usage("%s: not valid YAML: %s", name, err.Cause)
	}
	return fault.Usage("%s:%d: not valid YAML: %s", name, line, err.Cause)
}

// checkVersion runs first, since a newer format's keys would be reported as unknown.
func (d *decoder) checkVersion(content *yaml.Node) error {
	for pair := range slices.Chunk(content.Content, 2) {
		if content.Kind != yaml.MappingNode || pair[0].Value != "version" {
			continue
		}
		if version, err := strconv.Atoi(pair[1].Value); err == nil && version != FormatVersion {
			return d.errorf(pair[1], "version",
				"this plextest reads version %d, not %d; upgrade plextest or correct the number",
				FormatVersion, version)
		}
	}
	return nil
}
