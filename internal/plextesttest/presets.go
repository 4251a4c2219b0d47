//go:build integration

package plextesttest

import (
	"crypto/rand"
	"os"
	"regexp"
	"strings"
	"testing"
)

func BareSampleOf(t *testing.T, preset string) *Repo {
	t.Helper()
	archive, err := os.ReadFile(Testdata("preset_" + preset + ".txtar"))
	Must(t, err)
	return NewRepo(t, string(archive))
}

// SampleOf returns the sample repository of a preset, with the preset as its config.
func SampleOf(t *testing.T, preset string) *Repo {
	t.Helper()
	r := BareSampleOf(t, preset)
	// The sample's Playwright directory has no node_modules.
	r.Setenv("PLEXTEST_E2E_PLAYWRIGHT_DIR=none")
	r.Run("init", "--preset", preset).Exits(0).Hides("will not pass")
	r.Run("check").Exits(0)
	return r
}

// RenameApp keeps this run's images apart from any other's on the engine, and
// returns what removes them.
func (r *Repo) RenameApp() (removeImages func()) {
	app := "app" + strings.ToLower(rand.Text()[:8])
	r.Write("plextest.yaml", regexp.MustCompile(`\bapp\b`).ReplaceAllString(r.Read("plextest.yaml"), app))
	r.Setenv("APP=" + app)
	return func() { r.Run("preclean").Exits(0).Shows(app) }
}
