package chainsaw

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// ownFileOnly returns a --test-file that finds a test's file from its own directory and
// from none below. Chainsaw loads every directory below, and stops at any that is broken.
func ownFileOnly(test Test) string {
	dir := innerPath(test.Dir)
	if dir == "" {
		return test.fileName
	}
	return strings.Repeat("../", strings.Count(dir, "/")+1) + dir + "/" + test.fileName
}

// innerPath returns a clean path without its leading dots.
func innerPath(dir string) string { return strings.TrimPrefix(path.Clean("/"+dir), "/") }

// writePlaceholders returns a directory that Chainsaw sorts first. It has one placeholder, which never
// runs, for each test before this one. $test.id is a position among the loaded tests, so it then
// has the value that it would have if one process ran them all.
func writePlaceholders(root string, test Test, scratch string) (string, error) {
	labels := map[string]string{}
	maps.Copy(labels, test.labels)
	encoded, err := json.Marshal(labels)
	if err != nil {
		return "", err
	}
	// With the test's labels, the placeholders match any selector that the test matches.
	const format = "---\napiVersion: %sv1alpha1\nkind: Test\n" +
		"metadata: {name: placeholder, labels: %s}\nspec: {steps: []}\n"
	placeholders := strings.Repeat(fmt.Sprintf(format, apiGroup, encoded), test.earlier)
	dir := filepath.Join(scratch, "placeholders", filepath.FromSlash(innerPath(test.Dir)))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	if err := os.WriteFile(filepath.Join(dir, test.fileName), []byte(placeholders), 0o600); err != nil {
		return "", err
	}
	root, err = filepath.EvalSymlinks(root)
	if err != nil {
		return "", err
	}
	// ../ sorts before the ./ of the test's directory. Another drive has no such path.
	if fromParent, err := filepath.Rel(filepath.Dir(root), dir); err == nil {
		return "../" + filepath.ToSlash(fromParent), nil
	}
	return "", nil
}
