package repo

import (
	"os"
	"path/filepath"
	"strings"
)

// Contains reports whether path is dir or lies below it. Both are clean.
func Contains(dir, path string) bool {
	rest, found := strings.CutPrefix(path, dir)
	return found && dir != "" && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(dir[len(dir)-1]))
}

// Rel returns a path as reports show it: from root, with slashes.
func Rel(root, path string) string {
	if rel, err := filepath.Rel(root, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

// Abs returns a path that is absolute already, or else is relative to base, as a clean absolute one.
func Abs(base, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(base, filepath.FromSlash(path))
}
