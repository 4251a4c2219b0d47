// Package script is the tier of *_test.sh scripts, bats files and other test tools.
package script

import (
	"context"
	"fmt"
	"path"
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
	dirs, err := repo.Search(context.Background(), c.Root, top, repo.Visible)
	if err != nil {
		return nil, fmt.Errorf("cannot search for scripts: %w", err)
	}
	var scripts []File
	for _, dir := range dirs {
		for _, file := range dir.Files {
			name := file.Name()
			isTest := strings.HasSuffix(name, config.ScriptSuffix) || File(name).isBats()
			if isTest && !strings.HasPrefix(name, ".") {
				scripts = append(scripts, File(path.Join(repo.Rel(c.Root, dir.Dir), name)))
			}
		}
	}
	return scripts, nil
}
