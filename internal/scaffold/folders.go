package scaffold

import (
	"path"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

// chooseDir chooses a tier's folder: the usual one if it holds any of the files,
// or else the deepest that holds all those in the top folder with the most.
func chooseDir(files []*source.File, usual string) string {
	if slices.ContainsFunc(files, func(file *source.File) bool { return file.Under(usual) }) {
		return usual
	}
	byTop := map[string][]*source.File{}
	var most []*source.File
	for _, file := range files {
		top, _, _ := strings.Cut(file.Dir(), "/")
		if byTop[top] = append(byTop[top], file); len(byTop[top]) > len(most) {
			most = byTop[top]
		}
	}
	dir := most[0].Dir()
	for slices.ContainsFunc(most, func(file *source.File) bool { return !file.Under(dir) }) {
		dir = path.Dir(dir)
	}
	return dir
}

// partition returns the files under dir, and the highest folders beside it that hold the rest.
func partition(files []*source.File, dir string) (inside []*source.File, elsewhere []string) {
	for _, file := range files {
		if file.Under(dir) {
			inside = append(inside, file)
			continue
		}
		other := file.Dir()
		for parent := path.Dir(other); parent != "." && !strings.HasPrefix(dir, parent+"/"); parent = path.Dir(other) {
			other = parent
		}
		if !slices.Contains(elsewhere, other) {
			elsewhere = append(elsewhere, other)
		}
	}
	return inside, elsewhere
}
