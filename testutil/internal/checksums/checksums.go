// Package checksums reads a directory's files only if they match a sha256sum manifest.
package checksums

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// manifestLine is sha256sum's output, in text mode or in binary mode.
var manifestLine = regexp.MustCompile(`^([0-9a-fA-F]{64}) [ *](.+)$`)

// File is a verified file. Callers use this content, so what was checked is what is used.
type File struct {
	Name    string
	Content []byte
}

// Read returns, in name order, every file in fsys that wanted accepts. The error
// lists each file that is changed, listed but missing, or wanted but not listed.
func Read(fsys fs.FS, manifestName string, wanted func(name string) bool) ([]File, error) {
	manifest, err := fs.ReadFile(fsys, manifestName)
	if err != nil {
		return nil, err
	}
	sums, err := parseManifest(string(manifest))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", manifestName, err)
	}

	var files []File
	var problems []error
	for _, name := range slices.Sorted(maps.Keys(sums)) {
		content, err := fs.ReadFile(fsys, name)
		sum := sha256.Sum256(content)
		switch got := hex.EncodeToString(sum[:]); {
		case errors.Is(err, fs.ErrNotExist):
			problems = append(problems, fmt.Errorf("%s is listed in %s but missing", name, manifestName))
		case err != nil:
			problems = append(problems, err)
		case got != sums[name]:
			changed := fmt.Errorf("%s has changed: its sha256 is %s, but %s has %s", name, got, manifestName, sums[name])
			problems = append(problems, changed)
		case wanted(name):
			files = append(files, File{name, content})
		}
	}
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && wanted(name) && sums[name] == "" {
			problems = append(problems, fmt.Errorf("%s is not listed in %s", name, manifestName))
		}
		return err
	})
	if err := errors.Join(append(problems, err)...); err != nil {
		return nil, err
	}
	return files, nil
}

// parseManifest maps each file's name to its sum in lower case.
func parseManifest(text string) (map[string]string, error) {
	sums := map[string]string{}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSuffix(line, "\r")
		if strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#") {
			continue
		}
		fields := manifestLine.FindStringSubmatch(line)
		if fields == nil {
			return nil, fmt.Errorf("line %d is not a sha256, two spaces and a file name", i+1)
		}
		name := path.Clean(fields[2])
		if !fs.ValidPath(name) {
			return nil, fmt.Errorf("line %d: %q is not a path inside the folder", i+1, name)
		}
		if sums[name] != "" {
			return nil, fmt.Errorf("line %d: %s is listed twice", i+1, name)
		}
		sums[name] = strings.ToLower(fields[1])
	}
	return sums, nil
}
