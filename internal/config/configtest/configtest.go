// Package configtest gives tests the config of a repository that they describe.
package configtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/plextest/plextest/internal/config"
)

// Repository writes a txtar archive to a temporary directory and loads the config
// there. The text before the first file is plextest.yaml. It cannot set
// check.rules, because the rules import packages whose tests use this one.
func Repository(t *testing.T, archive string) *config.Config {
	t.Helper()
	root := t.TempDir()
	for _, file := range txtar.Parse([]byte("-- " + config.FileName + " --\n" + archive)).Files {
		path := filepath.Join(root, file.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, file.Data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	c, err := config.Load(config.Sources{Cwd: root})
	if err != nil {
		t.Fatal(err)
	}
	return c
}
