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

// ownFileOnly returns a --test-file that finds a test's file from its own folder and
// from none below. Chainsaw loads every folder below, and stops at any that is broken.
func ownFileOnly(test Test) string {
	dir := innerPath(test.Dir)
	if dir == "" {
		return test.fileName
	}
	return strings.Repeat("../", strings.Count(dir, "/")+1) + dir + "/" + test.fileName
}

// innerPath returns a clean path without its leading dots.
func innerPath(dir string) string { return strings.TrimPrefix(path.Clean("/"+dir), "/") }

// writePlaceholders returns a folder that Chainsaw sorts first, with a test that never
// runs for each one before this. $test.id is a position among the loaded tests, so it is
// then what one process for all of them would give.
func writePlaceholders(root string, test Test, scratch string) (string, error) {
	labels := map[string]string{}
	maps.Copy(labels, test.labels)
	encoded, err := json.Marshal(labels)
	if err != nil {
		return "", err
	}
	// The labels get them through any selector that the test gets through.
	placeholder := fmt.Sprintf("---\napiVersion: %sv1alpha1\nkind: Test\nmetadata: {name: placeholder, labels: %s}\nspec: {steps: []}\n", apiGroup, encoded)
	dir := filepath.Join(scratch, "placeholders", filepath.FromSlash(innerPath(test.Dir)))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	if err := os.WriteFile(filepath.Join(dir, test.fileName), []byte(strings.Repeat(placeholder, test.earlier)), 0o600); err != nil {
		return "", err
	}
	if root, err = filepath.EvalSymlinks(root); err != nil {
		return "", err
	}
	// ../ sorts before the ./ of the test's folder. Another drive has no such path.
	if fromParent, err := filepath.Rel(filepath.Dir(root), dir); err == nil {
		return "../" + filepath.ToSlash(fromParent), nil
	}
	return "", nil
}
