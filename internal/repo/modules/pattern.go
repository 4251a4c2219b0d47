package modules

import (
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
)

// Pattern is a go package pattern, by directory or by import path. Unlike the go
// command's, its "..." reaches into nested modules.
type Pattern struct {
	// Text is the pattern as the user wrote it.
	Text  string
	ByDir bool
	// stem is the directory or import path before the first wildcard.
	stem     string
	wildcard bool
	// tree says that the pattern is its stem and everything below.
	tree  bool
	match *regexp.Regexp
}

// ParsePattern reads a pattern whose directories are relative to base. One without
// a leading "./" is still a directory if that directory exists.
func ParsePattern(base, text string) Pattern {
	slashed := filepath.ToSlash(text)
	first, _, _ := strings.Cut(slashed, "/")
	info, err := os.Stat(filepath.Join(base, first))
	onDisk := err == nil && (info.IsDir() || strings.HasSuffix(slashed, ".go"))
	p := Pattern{Text: text, ByDir: build.IsLocalImport(slashed) || filepath.IsAbs(text) || first == "..." || onDisk}
	slashed = strings.TrimSuffix(slashed, "/")
	if p.ByDir {
		slashed = filepath.ToSlash(repo.Abs(base, text))
	}
	before, _, wildcard := strings.Cut(slashed, "...")
	p.stem = slashed
	p.wildcard = wildcard
	if wildcard {
		p.stem = before[:max(0, strings.LastIndexByte(before, '/'))]
		p.tree = slashed == p.stem+"/..."
	}
	if p.ByDir {
		p.stem = filepath.Clean(filepath.FromSlash(p.stem + "/"))
	}
	expression := strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(slashed, "\ufffd")), `\.\.\.`, ".*")
	if trimmed, ok := strings.CutSuffix(expression, "/.*"); ok {
		expression = trimmed + "(/.*)?"
	}
	p.match = regexp.MustCompile("(?s)^" + expression + "$")
	return p
}

// Match reports whether the pattern matches the package in dir.
func (p Pattern) Match(dir, importPath string) bool {
	if p.ByDir {
		return p.match.MatchString(filepath.ToSlash(dir))
	}
	return p.match.MatchString(importPath)
}

// Patterns match what any of them does.
type Patterns []Pattern

// ParsePatterns reads patterns whose directories are relative to base.
func ParsePatterns(base string, texts []string) Patterns {
	patterns := make(Patterns, len(texts))
	for i, text := range texts {
		patterns[i] = ParsePattern(base, text)
	}
	return patterns
}

// ParseTrees reads the patterns of a config that select parts of the repository,
// in which a plain directory includes everything below it too.
func ParseTrees(root string, texts []string) Patterns {
	patterns := ParsePatterns(root, texts)
	for i, p := range patterns {
		if p.ByDir && !p.wildcard && p.stem != root {
			patterns[i] = ParsePattern(root, filepath.Join(p.stem, "..."))
			patterns[i].Text = p.Text
		}
	}
	return patterns
}

// Match reports whether any pattern matches the package in dir.
func (ps Patterns) Match(dir, importPath string) bool {
	return slices.ContainsFunc(ps, func(p Pattern) bool { return p.Match(dir, importPath) })
}

// Name reports whether a pattern is exactly the package in dir.
func (ps Patterns) Name(dir, importPath string) bool {
	return slices.ContainsFunc(ps, func(p Pattern) bool { return !p.wildcard && p.Match(dir, importPath) })
}

// Cover reports whether the patterns match every package of a module.
func (ps Patterns) Cover(m *Module) bool {
	return slices.ContainsFunc(ps, func(p Pattern) bool { return p.tree && p.Match(m.Dir, m.Path) })
}
