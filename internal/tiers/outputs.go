package tiers

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
)

// IsOutput reports whether a file is no input of a test that is not seen to open it:
// one that this run writes or was handed, a report or log that another run left,
// or one of cache.ignore_files. What git tracks or testdata holds is a fixture.
func (s *Session) IsOutput(file string) bool {
	c := s.Config
	if namedAsOutput(c, file) || slices.Contains(s.Outputs, file) || repo.Contains(s.Cache.Dir, file) {
		return true
	}
	if !repo.Contains(c.Root, file) || filepath.Ext(file) == ".go" || s.tracked()[file] {
		return false
	}
	if info, err := os.Stat(file); err == nil && slices.ContainsFunc(s.Redirected, func(stream os.FileInfo) bool { return os.SameFile(info, stream) }) {
		return true
	}
	return mayBeOutput(c, file) && isLogOrReport(file)
}

// LeftByARun is IsOutput for an untracked file, as every shard of a run would answer it.
// So it knows a console log by its content, and not as one of this process's streams.
func LeftByARun(c *config.Config, file string) bool {
	if named := namedAsOutput(c, file); named || !mayBeOutput(c, file) {
		return named
	}
	// A log is empty until its run has begun.
	info, err := os.Stat(file)
	return err == nil && info.Size() == 0 || isLogOrReport(file) || report.IsConsoleLog(file)
}

func namedAsOutput(c *config.Config, file string) bool {
	holds := func(dir string) bool { return dir != "" && repo.Contains(dir, file) }
	return slices.Contains(report.Paths(c), file) || file == string(c.Timings) || strings.HasPrefix(filepath.Base(file), ".plextest-") ||
		holds(string(c.Cache.Dir)) || holds(c.SharedCache()) ||
		slices.ContainsFunc(c.Cache.IgnoreFiles, func(pattern string) bool {
			// A pattern for a folder takes in all below it.
			pattern, name := path.Clean(pattern), repo.Rel(c.Root, file)
			return doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name)
		})
}

func mayBeOutput(c *config.Config, file string) bool {
	return filepath.Ext(file) != ".go" && !repo.InTestdata(repo.Rel(c.Root, file))
}

func isLogOrReport(file string) bool { return filepath.Ext(file) == ".log" || report.IsReport(file) }

func (s *Session) tracked() map[string]bool {
	tracked, _ := Shared(s, "tracked files", func() (map[string]bool, error) {
		files, err := repo.Files(context.Background(), s.Config.Root, "ls-files", "-z")
		set := make(map[string]bool, len(files))
		for _, file := range files {
			set[file] = true
		}
		return set, err
	})
	return tracked
}
