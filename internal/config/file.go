package config

import (
	"errors"
	"maps"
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

// file is a config file.
type file struct {
	path string
	// shown is its name in messages.
	shown string
	kind  OriginKind
}

func (c *Config) read(f file) (layer, error) {
	data, err := readConfigFile(f.path)
	if err != nil {
		return nil, fault.Usage("cannot read the config: %w", err)
	}
	return c.parse(f, data)
}

func (c *Config) parse(f file, data []byte) (layer, error) {
	content, err := parseDocument(f.shown, data)
	if content == nil {
		return nil, err
	}
	d := decoder{
		origin: Origin{Kind: f.kind, Source: f.shown},
		base:   c.Root,
		others: slices.Sorted(maps.Keys(c.leaves())),
	}
	// The versions come first, since a newer plextest's keys would be reported as unknown.
	warning, err := d.checkRequires(content, c.sources.Version)
	if err != nil {
		return nil, err
	}
	if warning != "" {
		c.warn(warning)
	}
	if err := d.checkVersion(content); err != nil {
		return nil, err
	}
	return d.flatten(content, c.scratch(), "")
}

// parseDocument returns a file's only document, or nil if it has none.
func parseDocument(name string, data []byte) (*yaml.Node, error) {
	text := string(textfile.Decode(data))
	// YAML would treat a no-break space as part of the key.
	if at := noBreakSpace.FindStringIndex(text); at != nil {
		line := 1 + strings.Count(text[:at[0]], "\n")
		return nil, fault.Usage("%s:%d: a no-break space stands beside the key; use plain spaces", name, line)
	}
	documents, err := textfile.ParseYAML(text)
	if mistake, ok := errors.AsType[*textfile.YAMLError](err); ok {
		return nil, syntaxError(name, text, mistake)
	}
	switch len(documents) {
	case 0:
		return nil, nil
	case 1:
		return documents[0], nil
	}
	return nil, fault.Usage("%s:%d: a second YAML document would be ignored; remove the --- above it",
		name, documents[1].Line)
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

func (d *decoder) checkVersion(content *yaml.Node) error {
	node := valueOf(content, "version")
	if node == nil {
		return nil
	}
	if version, err := strconv.Atoi(node.Value); err == nil && version != FormatVersion {
		return d.errorf(node, "version", "this plextest reads version %d, not %d; upgrade plextest or correct the number",
			FormatVersion, version)
	}
	return nil
}

// valueOf returns the value of a mapping's key, or nil.
func valueOf(mapping *yaml.Node, key string) *yaml.Node {
	if mapping.Kind != yaml.MappingNode {
		return nil
	}
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == key {
			return pair[1]
		}
	}
	return nil
}
