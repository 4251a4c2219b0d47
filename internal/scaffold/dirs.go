package scaffold

import (
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// chooseDir returns a tier's directory: the usual one if it contains any of the files. Otherwise it
// finds the top-level directory with the most files, and returns their closest common ancestor.
func chooseDir(files []*source.File, usual string) string {
	if slices.ContainsFunc(files, func(file *source.File) bool { return file.Under(usual) }) {
		return usual
	}
	byTop := map[string][]*source.File{}
	var most []*source.File
	for _, file := range files {
		top, _, _ := strings.Cut(file.Dir(), "/")
		byTop[top] = append(byTop[top], file)
		if len(byTop[top]) > len(most) {
			most = byTop[top]
		}
	}
	dir := most[0].Dir()
	for slices.ContainsFunc(most, func(file *source.File) bool { return !file.Under(dir) }) {
		dir = path.Dir(dir)
	}
	return dir
}

// partition returns the files under dir, and the highest directories that contain the rest but not dir.
func partition(files []*source.File, dir string) (inside []*source.File, elsewhere []string) {
	for _, file := range files {
		if file.Under(dir) {
			inside = append(inside, file)
			continue
		}
		other := file.Dir()
		for path.Dir(other) != "." && !strings.HasPrefix(dir, path.Dir(other)+"/") {
			other = path.Dir(other)
		}
		if !slices.Contains(elsewhere, other) {
			elsewhere = append(elsewhere, other)
		}
	}
	return inside, elsewhere
}
