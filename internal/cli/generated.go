package cli

import (
	"context"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
)

// generated knows the files that runs write, which are no input of a test unless it is seen to open them.
type generated struct {
	config   *config.Config
	cacheDir string
	// redirected are the files that plextest's own streams go to.
	redirected []os.FileInfo
	// top is that of the git checkout.
	top     func() string
	tracked func() map[string]bool
}

func (a *app) newGenerated(c *config.Config, store *cache.Cache) *generated {
	g := &generated{config: c, cacheDir: store.Dir}
	g.top = sync.OnceValue(func() string { return repo.Top(context.Background(), c.Root) })
	g.tracked = sync.OnceValue(func() map[string]bool { return trackedFiles(g.top()) })
	for _, stream := range []io.Writer{a.stdout, a.stderr} {
		if file, ok := stream.(*os.File); ok {
			if info, err := file.Stat(); err == nil {
				g.redirected = append(g.redirected, info)
			}
		}
	}
	return g
}

// contains reports a file that this run writes or was handed, a report or log that another
// run left, or one of cache.ignore_files. What git tracks or testdata holds is a fixture.
func (g *generated) contains(file string) bool {
	c := g.config
	if namedAsOutput(c, file) || repo.Contains(g.cacheDir, file) {
		return true
	}
	if filepath.Ext(file) == ".go" || !repo.Contains(g.top(), file) || g.tracked()[file] {
		return false
	}
	return g.isRedirected(file) || (mayBeOutput(c, file) && (isLogOrReport(file) || inPlaywrightResults(file)))
}

// inPlaywrightResults reports the directory that Playwright empties and fills at each run, and what is in it.
func inPlaywrightResults(file string) bool {
	project, _, found := strings.Cut(filepath.ToSlash(file)+"/", "/test-results/")
	if !found {
		return false
	}
	// A directory that cannot be read holds no config.
	entries, _ := os.ReadDir(project)
	isConfig := func(entry os.DirEntry) bool { return strings.HasPrefix(entry.Name(), "playwright.config.") }
	return slices.ContainsFunc(entries, isConfig)
}

func (g *generated) isRedirected(file string) bool {
	info, err := os.Stat(file)
	return err == nil && slices.ContainsFunc(g.redirected, func(to os.FileInfo) bool { return os.SameFile(info, to) })
}

// leftByARun is contains for an untracked file, as every shard of a run would answer it.
// So it knows a console log by its content, and not as one of this process's streams.
func leftByARun(c *config.Config, file string) bool {
	if named := namedAsOutput(c, file); named || !mayBeOutput(c, file) {
		return named
	}
	// A log is empty until its run has begun.
	info, err := os.Stat(file)
	return (err == nil && info.Size() == 0) || isLogOrReport(file) || report.IsConsoleLog(file)
}

func namedAsOutput(c *config.Config, file string) bool {
	holds := func(dir string) bool { return dir != "" && repo.Contains(dir, file) }
	ignores := func(pattern string) bool {
		pattern = path.Clean(pattern)
		name := repo.Rel(c.Root, file)
		// A pattern for a directory matches all below it.
		return doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name)
	}
	return slices.Contains(report.Paths(c), file) ||
		file == string(c.Timings) ||
		strings.HasPrefix(filepath.Base(file), ".plextest-") ||
		holds(string(c.Cache.Dir)) ||
		holds(c.SharedCache()) ||
		slices.ContainsFunc(c.Cache.IgnoreFiles, ignores)
}

func mayBeOutput(c *config.Config, file string) bool {
	return filepath.Ext(file) != ".go" && !repo.InTestdata(repo.Rel(c.Root, file))
}

func isLogOrReport(file string) bool { return filepath.Ext(file) == ".log" || report.IsReport(file) }

func trackedFiles(root string) map[string]bool {
	files, err := repo.Files(context.Background(), root, "ls-files", "-z")
	debuglog.Dropped(err, "list the tracked files")
	tracked := make(map[string]bool, len(files))
	for _, file := range files {
		tracked[file] = true
	}
	return tracked
}
