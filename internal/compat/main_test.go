package compat

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/cli"
)

func TestMain(m *testing.M) {
	// The settings of the run around these tests must not reach the runs inside.
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "PLEXTEST_") || strings.HasPrefix(name, "GITHUB_") {
			_ = os.Unsetenv(name)
		}
	}
	_ = os.Setenv("PLEXTEST_USER_CONFIG", "off")
	m.Run()
}

// eachRelease runs a subtest with the folder of each release's files.
func eachRelease(t *testing.T, test func(t *testing.T, release string)) {
	for _, release := range glob(t, "testdata/*") {
		t.Run(filepath.Base(release), func(t *testing.T) { test(t, release) })
	}
}

// glob returns the paths that match a pattern, of which there has to be one at least.
func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	must(t, err)
	if len(paths) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return paths
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
}

// plextest runs a command that has to end with the given code, and returns its standard output.
func plextest(t *testing.T, code int, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if got := cli.Run(t.Context(), args, &stdout, &stderr); got != code {
		t.Fatalf("%v: exit %d, want %d:\n%s%s", args, got, code, stdout.String(), stderr.String())
	}
	return stdout.String()
}
