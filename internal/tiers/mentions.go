package tiers

import (
	"context"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
)

// wordsOf splits shell commands wherever the name of a file or program can end.
// It is no parser: a word too many can only cost a cache hit.
func wordsOf(commands []string) []string {
	isBoundary := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(";&|()<>='\"`", r) }
	words := strings.FieldsFunc(strings.Join(commands, "\n"), isBoundary)
	slices.Sort(words)
	return slices.Compact(words)
}

// mentionedFiles returns the files among some words, so that a script counts even if setup_inputs
// forgets it. It leaves out those that git does not track, which are mostly the commands' own output.
func mentionedFiles(ctx context.Context, root string, words []string) (paths []resource.Path) {
	top := repo.Top(ctx, root)
	var candidates []string
	for _, word := range words {
		file := repo.Abs(root, word)
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() && repo.Contains(top, file) {
			candidates = append(candidates, repo.Rel(root, file))
		}
	}
	if len(candidates) == 0 {
		return nil
	}
	args := append([]string{"--literal-pathspecs", "ls-files", "-z", "--"}, candidates...)
	tracked, err := repo.Files(ctx, root, args...)
	debuglog.Dropped(err, "ask git which of the commands' files it tracks")
	for _, file := range tracked {
		paths = append(paths, resource.Path{Absolute: file})
	}
	return paths
}
