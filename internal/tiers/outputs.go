package tiers

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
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

var reportOpening = regexp.MustCompile(`^({"version":\d+,"started":|<\?xml[^>]*>\s*<testsuites name="plextest"|mode: (set|count|atomic)\n)`)

// isEarlierReport recognises what another run left in the checkout, which must
// not make one shard's plan differ from the next one's.
func isEarlierReport(file string) bool {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() || repo.InTestdata(file) {
		return false
	}
	opened, err := os.Open(file)
	if err != nil {
		return false
	}
	defer opened.Close()
	opening, _ := io.ReadAll(io.LimitReader(opened, 100))
	return reportOpening.Match(opening)
}
