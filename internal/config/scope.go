package config

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Scope limits a rule to some files. Empty Paths means every file.
type Scope struct {
	// Paths are the files, folders and globs to read.
	Paths Globs `yaml:"paths"`
	// Exclude holds the files, folders and globs to leave out.
	Exclude Globs `yaml:"exclude"`
}

// Covers reports whether a slash-separated path below the root is in the scope.
func (s Scope) Covers(file string) bool {
	return (len(s.Paths) == 0 || s.Paths.Match(file)) && !s.Exclude.Match(file)
}

// Globs match files below the root. A glob that matches a directory matches everything in it.
type Globs []string

// Match reports whether any of the globs matches a slash-separated path.
func (g Globs) Match(file string) bool {
	return slices.ContainsFunc(g, func(glob string) bool {
		glob = cleanGlob(glob)
		return glob == "." || doublestar.MatchUnvalidated(glob, file) || doublestar.MatchUnvalidated(glob+"/**", file)
	})
}

// Excludes reports whether the key exclude leaves an absolute path out of every tier.
func (c *Config) Excludes(absolute string) bool {
	relative, err := filepath.Rel(c.Root, absolute)
	return err == nil && filepath.IsLocal(relative) && c.Exclude.Match(filepath.ToSlash(relative))
}

// cleanGlob also accepts a directory written with backslashes, or as a Go package pattern.
func cleanGlob(glob string) string {
	return path.Clean(strings.TrimSuffix(strings.ReplaceAll(glob, `\`, "/"), "/..."))
}

// ValidateScope validates the paths and exclude below a key.
func (c *Config) ValidateScope(key string, scope Scope) error {
	return cmp.Or(c.ValidateGlobs(key+".paths", scope.Paths), c.ValidateGlobs(key+".exclude", scope.Exclude))
}

// ValidateGlobs returns an error for an item of a key's list that can match no file below the root.
func (c *Config) ValidateGlobs(key string, globs Globs) error {
	for i, glob := range globs {
		item := fmt.Sprintf("%s.%d", key, i)
		cleaned := cleanGlob(glob)
		switch {
		case glob == "" || !doublestar.ValidatePattern(cleaned):
			return c.Invalid(item, "%q is not a pattern; write a folder, a file, or a glob such as '**/*.yaml'", glob)
		case path.IsAbs(cleaned) || strings.HasPrefix(cleaned+"/", "../"):
			return c.Invalid(item, "%q is outside the repository; write it relative to the root", glob)
		}
	}
	return nil
}
