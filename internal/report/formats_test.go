package report

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/config"
)

func fileHolding(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestFilesThatOnlyResembleAReportAreNone(t *testing.T) {
	for text, want := range map[string]bool{
		"mode: atomic\na.go:1.1,2.2 1 0\n": true,
		"mode: strict\n":                   false,
		"":                                 false,
		`{"version":1,"name":"shop"}`:      false,
		"# plextest: HOW WE USE IT\n\nRun": false,
		`<?xml version="1.0"?><testsuites name="jest">`: false,
	} {
		if got := IsReport(fileHolding(t, text)); got != want {
			t.Errorf("IsReport is %t for %q", got, text)
		}
	}
	if dir := t.TempDir(); IsReport(dir) || IsReport(filepath.Join(dir, "missing")) {
		t.Error("a folder or a missing file is a report")
	}
}

func TestPathsAreOnlyFiles(t *testing.T) {
	got := Paths(&config.Config{JUnit: "/a.xml", JSON: StandardOutput, GoJSON: "/b.json"})
	if !slices.Equal(got, []string{"/a.xml", "/b.json"}) {
		t.Error(got)
	}
}
