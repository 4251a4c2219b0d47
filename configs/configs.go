// Package configs embeds the config files that ship with plextest.
package configs

import _ "embed"

// Default is the annotated default config, and the only source of defaults.
//
//go:embed default.yaml
var Default []byte
