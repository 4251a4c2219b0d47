// Package configs embeds the config files that ship with plextest.
package configs

import (
	"bytes"
	"embed"
	"strings"
)

// Default is the annotated default config. It is the source of every default
// except those in its last section, check.rules, which is generated from the rules.
//
//go:embed default.yaml
var Default []byte

// DefaultWithoutRules returns Default up to its generated check.rules section.
func DefaultWithoutRules() []byte {
	text, _, _ := bytes.Cut(Default, []byte("\n  rules:"))
	return text
}

//go:generate go test ../internal/check -run TestDefaultConfigHasTheRules -update
//go:generate go test ../internal/config -run TestSchemaIsCurrent -update

// Schema describes plextest.yaml to editors. It is generated from the config's
// structs and the comments in Default.
//
//go:embed plextest.schema.json
var Schema []byte

//go:embed presets/*.yaml
var presets embed.FS

// Preset returns the config for one layout of repository.
func Preset(name string) (text []byte, known bool) {
	text, err := presets.ReadFile("presets/" + name + ".yaml")
	return text, err == nil
}

// PresetNames returns the name of each preset, in order.
func PresetNames() []string {
	entries, _ := presets.ReadDir("presets")
	var names []string
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}
