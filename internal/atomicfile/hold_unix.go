//go:build unix

package atomicfile

import (
	"os"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/debuglog"
)

// hold locks a file, with a descriptor of its own so that the lock lasts past the file's Close.
func hold(name string) (release func()) {
	lock := flock.New(name, flock.SetFlag(os.O_RDWR))
	debuglog.Dropped(lock.Lock(), "locking an unfinished file")
	return func() { lock.Close() }
}

func removeUnlessHeld(name string) error {
	lock := flock.New(name, flock.SetFlag(os.O_RDWR))
	defer lock.Close()
	if free, err := lock.TryLock(); !free {
		return err
	}
	return os.Remove(name)
}
