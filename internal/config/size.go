package config

import (
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"
)

// Size is a number of bytes, written with a unit.
type Size int64

// UnmarshalYAML reads sizes such as 500MB and 10GiB.
func (s *Size) UnmarshalYAML(node *yaml.Node) error {
	bytes, err := humanize.ParseBytes(node.Value)
	if err != nil || bytes > math.MaxInt64 || strings.Trim(node.Value, "0123456789.") == "" {
		return fmt.Errorf("want a size with a unit, such as 10GiB, not %s", describe(node))
	}
	*s = Size(bytes)
	return nil
}
