// Package repo knows which files are a repository's own, and what git says of them.
package repo

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
)

// Folders calls visit for dir and each folder below it, parents first, with the
// sorted names of its visible files. It passes over hidden folders, those of
// dependencies and test data, and projects with a config of their own.
func Folders(dir string, visit func(dir string, files []string)) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var files, below []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "."):
		case !entry.IsDir():
			files = append(files, name)
		case !foreign(filepath.Join(dir, name)):
			below = append(below, filepath.Join(dir, name))
		}
	}
	visit(dir, files)
	for _, folder := range below {
		if err := Folders(folder, visit); err != nil {
			return err
		}
	}
	return nil
}

func foreign(dir string) bool {
	if slices.Contains([]string{"node_modules", "vendor", "testdata"}, filepath.Base(dir)) {
		return true
	}
	// A folder that the user may not enter is a container's data, not source.
	_, err := os.Lstat(filepath.Join(dir, config.FileName))
	return err == nil || os.IsPermission(err)
}
