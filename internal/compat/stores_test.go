package compat

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/cache/shared"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/services"
)

func TestReleasedKeptServicesAreFoundWhereTheyWereLeft(t *testing.T) {
	for _, file := range glob(t, "testdata/*/kept-services.json") {
		root, _ := shop(t, filepath.Dir(file))
		store := &cache.Cache{Dir: filepath.Join(root, "cache")}
		text := read(t, file)
		write(t, filepath.Join(store.Dir, "v1/state/kept-services", projectID(root), "script@.json"), text)
		var record struct{ Run docker.RunID }
		must(t, json.Unmarshal([]byte(text), &record))
		if kept := services.Kept(store, root); !slices.Equal(kept, []docker.RunID{record.Run}) {
			t.Errorf("%s: the kept runs are %q, want %s", file, kept, record.Run)
		}
	}
}

// Those passes were stored under a model of inputs that missed some changes.
func TestAReleasedSharedEntryIsAMissWithNoWarning(t *testing.T) {
	for _, dir := range glob(t, "testdata/*/shared") {
		store, err := shared.Open(dir, false, t.Errorf)
		must(t, err)
		key := filepath.Base(glob(t, dir+"/v1/*/*")[0])
		if found := store.Get(t.Context(), []string{key}, t.TempDir()); found[0] != "" {
			t.Errorf("%s: the entry is taken for one of today's format", dir)
		}
	}
}
