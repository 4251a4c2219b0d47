package tiers

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
)

// isOutput reports whether a file is one that plextest itself writes or was
// handed as an earlier result, and so no input of any test.
func (s *Session) isOutput(file string) bool {
	c := s.Config
	if slices.Contains([]config.Path{c.JUnit, c.JSON, c.Markdown, c.GoJSON, c.Timings}, config.Path(file)) ||
		slices.Contains(s.outputs, file) || strings.HasPrefix(filepath.Base(file), ".plextest-") ||
		strings.HasPrefix(file, s.Cache.Dir+string(filepath.Separator)) {
		return true
	}
	info, err := os.Stat(file)
	return err == nil && slices.ContainsFunc(s.Redirected, func(stream os.FileInfo) bool { return os.SameFile(info, stream) })
}
