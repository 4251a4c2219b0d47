// Package script is the tier of *_test.sh scripts, bats files and other test tools.
package script

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/tiers/script/bats"
)

// File is a script's path from the repository's root, with slashes.
type File string

// Suite returns the script's dir.
func (f File) Suite() string { return path.Dir(string(f)) }

// Name returns the script's name in reports.
func (f File) Name() string { return path.Base(string(f)) }

// ExpectedToFail reports whether the name marks a known failure.
func (f File) ExpectedToFail() bool { return strings.Contains(f.Name(), "_xfail_") }

func (f File) isBats() bool { return strings.HasSuffix(string(f), bats.Suffix) }

// Find returns the scripts and bats files under script.dir, in the order that they run.
func Find(c *config.Config) ([]File, error) {
	top, err := c.ScriptDir()
	if top == "" {
		return nil, err
	}
	files, err := search(c, top)
	return slices.DeleteFunc(files, func(file File) bool { return file.isForE2E(c) }), err
}

func (f File) isForE2E(c *config.Config) bool { return !f.isBats() && c.E2E.Scripts.Match(string(f)) }

// FindForE2E returns the scripts of e2e.scripts, in the order that they run.
func FindForE2E(c *config.Config) ([]File, error) {
	if len(c.E2E.Scripts) == 0 {
		return nil, nil
	}
	files, err := search(c, c.Root)
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(file File) bool { return !file.isForE2E(c) })
	for i, glob := range c.E2E.Scripts {
		if !slices.ContainsFunc(files, func(file File) bool { return config.Globs{glob}.Match(string(file)) }) {
			return nil, c.Invalid(fmt.Sprint("e2e.scripts.", i),
				"%s matches no *%s; correct it, or run another script from e2e.commands", glob, config.ScriptSuffix)
		}
	}
	return files, nil
}

func search(c *config.Config, top string) ([]File, error) {
	dirs, err := repo.Search(context.Background(), c.Root, top, repo.Visible)
	if err != nil {
		return nil, fmt.Errorf("cannot search for scripts: %w", err)
	}
	var scripts []File
	for _, dir := range dirs {
		for _, file := range dir.Files {
			name := file.Name()
			isTest := strings.HasSuffix(name, config.ScriptSuffix) || File(name).isBats()
			if isTest && !strings.HasPrefix(name, ".") && !c.Excludes(filepath.Join(dir.Dir, name)) {
				scripts = append(scripts, File(path.Join(repo.Rel(c.Root, dir.Dir), name)))
			}
		}
	}
	return scripts, nil
}
