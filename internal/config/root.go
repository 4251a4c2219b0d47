package config

import (
	"os"
	"path/filepath"
	"strings"
)

// findRoot returns the nearest folder at or above cwd that holds the config
// file or is a checkout's top. Failing both it returns the outermost Go module
// or workspace, and then cwd.
func findRoot(cwd, home string) string {
	root, inModule := cwd, false
	for dir := cwd; ; dir = filepath.Dir(dir) {
		// A home folder kept in git is not the repository of everything in it.
		if dir == home && dir != cwd {
			return root
		}
		if containsAny(dir, FileName, misspeltFileName, ".git") {
			return dir
		}
		if containsAny(dir, "go.mod", "go.work") {
			root, inModule = dir, true
		}
		// A module in a folder that Go ignores is a project of its own.
		name := filepath.Base(dir)
		ignored := name == "testdata" || name == "vendor" || strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".")
		if inModule && ignored || dir == filepath.Dir(dir) {
			return root
		}
	}
}

const misspeltFileName = "plextest.yml"

func containsAny(dir string, names ...string) bool {
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return true
		}
	}
	return false
}
