package source

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

// walk lists files where git cannot, such as in an unpacked archive, and obeys
// the .gitignore files itself.
func walk(ctx context.Context, dir string, ignores []ignore) ([]string, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fault.Environment("%w; make it readable, or name it in .gitignore", err)
	}
	if data, err := os.ReadFile(filepath.Join(dir, ".gitignore")); err == nil {
		ignores = slices.Concat(ignores, parseIgnores(dir, string(config.DecodeText(data))))
	}
	var files []string
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		switch {
		case ignored(ignores, name, entry.IsDir()):
		case !entry.IsDir():
			files = append(files, name)
		case !foreign(entry.Name()):
			below, err := walk(ctx, name, ignores)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		}
	}
	return files, nil
}

// ignore is one line of the .gitignore in dir.
type ignore struct {
	dir, glob            string
	negated, foldersOnly bool
}

var literalBraces = strings.NewReplacer("{", `\{`, "}", `\}`)

func parseIgnores(dir, text string) []ignore {
	var ignores []ignore
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \n")
		if line == "" || line[0] == '#' {
			continue
		}
		rule := ignore{dir: dir}
		line, rule.negated = strings.CutPrefix(line, "!")
		line, rule.foldersOnly = strings.CutSuffix(line, "/")
		if !strings.Contains(line, "/") {
			line = "**/" + line
		}
		// To git, but not to doublestar, dir/** leaves out dir itself.
		if strings.HasSuffix(line, "/**") {
			line += "/*"
		}
		rule.glob = literalBraces.Replace(strings.TrimPrefix(line, "/"))
		ignores = append(ignores, rule)
	}
	return ignores
}

func ignored(ignores []ignore, name string, isFolder bool) bool {
	for _, rule := range slices.Backward(ignores) {
		relative := strings.TrimPrefix(filepath.ToSlash(name[len(rule.dir):]), "/")
		if matched, _ := doublestar.Match(rule.glob, relative); matched && (isFolder || !rule.foldersOnly) {
			return !rule.negated
		}
	}
	return false
}
