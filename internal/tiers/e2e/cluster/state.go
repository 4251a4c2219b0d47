package cluster

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/cache"
)

// state is what outlives a run about one cluster: a lock that says a run is using
// it, and a directory with its files.
type state struct {
	dir  string
	lock *flock.Flock
}

// The files of a state's directory.
const (
	kubeconfigFile = "kubeconfig"
	kindConfigFile = "kind.yaml"
	// keptFile holds the recipe of a cluster that --keep left.
	keptFile = "kept"
)

func stateOf(store *cache.Cache, name string) (state, error) {
	dir, err := store.StateDir("clusters")
	// The lock is beside the directory, since removing a lock file would let two runs hold it.
	return state{dir: filepath.Join(dir, name), lock: flock.New(filepath.Join(dir, name+".lock"))}, err
}

func (s state) path(file string) string { return filepath.Join(s.dir, file) }

func (s state) has(file string) bool {
	_, err := os.Stat(s.path(file))
	return err == nil
}

func (s state) write(file, text string) error {
	return errors.Join(os.MkdirAll(s.dir, 0o700), os.WriteFile(s.path(file), []byte(text), 0o600))
}
