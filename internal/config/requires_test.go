package config

import (
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/version"
)

func TestAnOlderPlextestSaysSoBeforeAnythingElse(t *testing.T) {
	root := rootWith(t, "key_of_the_future: 1\nversion: 2\nrequires: v0.10.0")
	for _, running := range []version.Version{"v0.9.0", "v0.10.0-rc.1", "(devel)"} {
		_, err := Load(Sources{Cwd: root, Version: running})
		wantUsageFault(t, err, "run: go install github.com/plextest/plextest/cmd/plextest@v0.10.0")
		if err != nil && !strings.HasPrefix(err.Error(), "plextest.yaml:3: this config requires plextest v0.10.0") {
			t.Errorf("%s: %v", running, err)
		}
	}
}

func TestANewEnoughPlextestRunsAndAnUnknownOneWarns(t *testing.T) {
	root := rootWith(t, "requires: 0.10")
	for running, warnings := range map[version.Version]int{"v0.10.0": 0, "v0.10.0+dirty": 0, "v1.0.0": 0, "(devel)": 1} {
		c, err := Load(Sources{Cwd: root, Version: running})
		if err != nil || len(c.Warnings) != warnings {
			t.Errorf("%s: %v, %+v", running, err, c)
		}
	}
}

func TestRequiresIsAVersionAndNotARange(t *testing.T) {
	_, err := loadText(t, "requires: '>=1.2'")
	wantUsageFault(t, err, `requires: want the oldest version that will do, such as v1.2.3, not ">=1.2"`)
}
