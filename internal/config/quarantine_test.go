package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAQuarantineEntryNeedsEveryKeyAndARealDate(t *testing.T) {
	for entry, want := range map[string]string{
		"{package: ./q, test: T, reason: r, until: 2030-01-31}":   "",
		"{package: ./q, test: T, until: 2030-01-31}":              "reason is missing",
		"{package: ./q, test: T, reason: r}":                      "until is missing",
		"{test: T, reason: r, until: 2030-01-31}":                 "package is missing",
		"{package: ./q, test: T, reason: r, until: 2030-02-30}":   `want a date such as 2030-01-31, not "2030-02-30"`,
		"{package: ./..., test: T, reason: r, until: 2030-01-31}": "is a pattern",
	} {
		root := t.TempDir()
		if err := os.WriteFile(filepath.Join(root, FileName), []byte("quarantine:\n- "+entry), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := Load(Sources{Cwd: root})
		explained := err != nil && strings.Contains(err.Error(), want) && strings.Contains(err.Error(), FileName+":2")
		if (want == "" && err != nil) || (want != "" && !explained) {
			t.Errorf("%s: %v", entry, err)
		}
	}
}
