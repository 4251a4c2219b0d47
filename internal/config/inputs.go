package config

import (
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// InputsOfScript returns the paths and globs that cache.inputs gives for a script or a command, or nil
// if it gives none. name is a path from the root. A package pattern such as ./... matches no script.
func (c Cache) InputsOfScript(name string) (globs []string) {
	for _, key := range slices.Sorted(maps.Keys(c.Inputs)) {
		if !strings.Contains(key, "...") && doublestar.MatchUnvalidated(cleanGlob(key), name) {
			globs = append(append([]string{}, globs...), c.Inputs[key]...)
		}
	}
	return globs
}

func (c *Config) validateInputs() error {
	for _, key := range slices.Sorted(maps.Keys(c.Cache.Inputs)) {
		for i, glob := range c.Cache.Inputs[key] {
			cleaned := cleanGlob(glob)
			if glob == "" || !doublestar.ValidatePattern(cleaned) {
				return c.Invalid(fmt.Sprintf("cache.inputs.%s.%d", key, i),
					"%q is not a pattern; write a folder, a file, or a glob such as '**/*.yaml'", glob)
			}
			c.Cache.Inputs[key][i] = cleaned
			// A mistyped path would leave the real input out, and a stale pass in the cache.
			fixed := cleaned
			if at := strings.IndexAny(cleaned, "*?[{"); at >= 0 {
				fixed = path.Dir(cleaned[:at] + "x")
			}
			if _, err := os.Lstat(c.Abs(fixed)); err != nil {
				c.warn(fmt.Sprintf("cache.inputs: there is no %s, which %s names; paths are relative to the root", fixed, key))
			}
		}
	}
	return nil
}
