package atomicfile

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"regexp"

	"github.com/plextest/plextest/internal/debuglog"
)

var temporaryName = regexp.MustCompile(`^\.plextest-[A-Z2-7]{10}\.tmp$`)

// createTemporary returns a new file in dir, which Sweep leaves alone until release is called.
func createTemporary(dir string) (file *os.File, release func(), err error) {
	for {
		name := filepath.Join(dir, ".plextest-"+rand.Text()[:10]+".tmp")
		file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, nil, err
		}
		release = hold(name)
		// Another process's Sweep can have come before the lock.
		if _, err := os.Lstat(name); !os.IsNotExist(err) {
			return file, release, nil
		}
		release()
		file.Close()
	}
}

// Sweep removes the unfinished files that killed processes have left in dir.
func Sweep(dir string) {
	entries, err := os.ReadDir(dir)
	debuglog.Dropped(err, "looking for unfinished files")
	for _, entry := range entries {
		if entry.Type().IsRegular() && temporaryName.MatchString(entry.Name()) {
			debuglog.Dropped(removeUnlessHeld(filepath.Join(dir, entry.Name())), "removing an unfinished file")
		}
	}
}
