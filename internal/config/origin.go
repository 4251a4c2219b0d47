package config

import (
	"fmt"
	"strings"

	"github.com/plextest/plextest/internal/fault"
)

// OriginKind is the kind of thing that set a key.
type OriginKind int

// The kinds of origin.
const (
	FromDefault OriginKind = iota
	// FromFile is the team's file: plextest.yaml, or the one given with --config.
	FromFile
	// FromPersonalFile is the user's own file, or plextest.local.yaml.
	FromPersonalFile
	FromVariable
	FromFlag
)

// Origin says what set a key. The zero value is the default.
type Origin struct {
	Kind OriginKind
	// Source is the name of the file, flag or variable.
	Source string
	// Line is set only for a file.
	Line int
	// Profile is the profile in that file, if the key is in one.
	Profile string
}

// IsDefault reports whether nothing set the key.
func (o Origin) IsDefault() bool { return o.Kind == FromDefault }

func (o Origin) String() string {
	switch {
	case o.Source == "":
		return "default"
	case o.Line == 0:
		return o.Source
	}
	return fmt.Sprintf("%s:%d", o.Source, o.Line)
}

// Origin says what set a key. Items of a list are addressed as in "images.0.name".
func (c *Config) Origin(key string) Origin { return c.origins[key] }

// Invalid reports a wrong value at the place that set it, or its nearest parent.
func (c *Config) Invalid(key, format string, args ...any) error {
	place := key
	for c.Origin(place).IsDefault() && strings.Contains(place, ".") {
		place = place[:strings.LastIndex(place, ".")]
	}
	return fault.Usage("%s: %s: %s", c.Origin(place), key, fmt.Sprintf(format, args...))
}
