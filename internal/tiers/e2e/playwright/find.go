// Package playwright finds Playwright projects, runs their specs and reads the report.
package playwright

import (
	"context"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
)

var configName = regexp.MustCompile(`^playwright\.config\.[cm]?[jt]s$`)

// Dirs returns e2e.playwright.dir, or else every directory of the repository that
// holds a Playwright config. The paths are from the root, with slashes.
func Dirs(c *config.Config) ([]string, error) {
	if c.E2E.Playwright.Dir == config.NoPlaywright {
		return nil, nil
	}
	switch named, err := c.PlaywrightDir(); {
	case err != nil:
		return nil, err
	case named != "":
		return []string{repo.Rel(c.Root, named)}, nil
	}
	searched, err := repo.Search(context.Background(), c.Root, c.Root, repo.Visible)
	if err != nil {
		return nil, fmt.Errorf("cannot search for a Playwright config: %w", err)
	}
	isConfig := func(file fs.DirEntry) bool { return configName.MatchString(file.Name()) }
	var dirs []string
	for _, dir := range searched {
		if slices.ContainsFunc(dir.Files, isConfig) && !c.Excludes(dir.Dir) {
			dirs = append(dirs, repo.Rel(c.Root, dir.Dir))
		}
	}
	return dirs, nil
}

// Program returns the playwright command for an absolute directory: the one that its
// packages installed, or else the one on PATH. It is never npx, which would
// download one.
func Program(dir string) (string, error) {
	if _, err := exec.LookPath("node"); err != nil {
		return "", fault.Environment("node is not on PATH, and Playwright needs it; install Node.js")
	}
	for at := dir; at != filepath.Dir(at); at = filepath.Dir(at) {
		if program, err := exec.LookPath(filepath.Join(at, "node_modules", ".bin", "playwright")); err == nil {
			return program, nil
		}
	}
	if program, err := exec.LookPath("playwright"); err == nil {
		return program, nil
	}
	return "", fault.Environment("Playwright is not installed; run npm install in %s", dir)
}
