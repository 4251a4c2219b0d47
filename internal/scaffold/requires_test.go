package scaffold

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/version"
)

func TestOnlyAReleaseIsRequired(t *testing.T) {
	for running, want := range map[version.Version]string{"v0.3.0": "v0.3.0", "v0.3.0+dirty": "", "(devel)": ""} {
		root := t.TempDir()
		text := WithRequires([]byte("# A comment.\nversion: 1\n"), running)
		if err := os.WriteFile(filepath.Join(root, config.FileName), text, 0o666); err != nil {
			t.Fatal(err)
		}
		if c, err := config.Load(config.Sources{Cwd: root, Version: running}); err != nil || c.Requires != want {
			t.Errorf("%s: %v, from:\n%s", running, err, text)
		}
	}
}
