package docker

import (
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/cache"
)

// Builds records the images that plextest has built. Labels cannot distinguish one
// that has lost its tag from a user's image, which inherits them through FROM.
type Builds struct{ dir string }

// OpenBuilds opens the record.
func OpenBuilds(store *cache.Cache) (Builds, error) {
	dir, err := store.StateDir("docker-builds")
	return Builds{dir}, err
}

// ForgetOld removes old entries, so that the record does not grow forever.
func (b Builds) ForgetOld() { RemoveOldRecords(b.dir) }

// Add records an image.
func (b Builds) Add(id string) error {
	return os.WriteFile(b.path(id), []byte(id), 0o600)
}

// Has reports whether an image was recorded.
func (b Builds) Has(id string) bool {
	recorded, err := os.ReadFile(b.path(id))
	return err == nil && string(recorded) == id
}

func (b Builds) path(id string) string { return filepath.Join(b.dir, filepath.Base(ShortID(id))) }
