package tiers

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
)

// IsOutput reports whether a file is plextest's own, and so no input of any test:
// one that this run writes or was handed, or a report that another run left. A
// report that git tracks or that lies in testdata is a fixture.
func (s *Session) IsOutput(file string) bool {
	if slices.Contains(report.Paths(s.Config), file) || file == string(s.Config.Timings) || slices.Contains(s.Outputs, file) ||
		strings.HasPrefix(filepath.Base(file), ".plextest-") || repo.Contains(s.Cache.Dir, file) {
		return true
	}
	info, err := os.Stat(file)
	if err == nil && slices.ContainsFunc(s.Redirected, func(stream os.FileInfo) bool { return os.SameFile(info, stream) }) {
		return true
	}
	return !repo.InTestdata(repo.Rel(s.Config.Root, file)) && report.IsReport(file) && !s.tracks(file)
}

func (s *Session) tracks(file string) bool {
	tracked, _ := Shared(s, "tracked files", func() ([]string, error) {
		return repo.Files(context.Background(), s.Config.Root, "ls-files", "-z")
	})
	return slices.Contains(tracked, file)
}
