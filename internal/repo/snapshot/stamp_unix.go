//go:build unix

package snapshot

import (
	"io/fs"

	"golang.org/x/sys/unix"
)

// stampsAreProof says that no edit can leave a stamp as it was: a rename, or a reset
// of the modification time, moves the inode's change time.
const stampsAreProof = true

func stampOf(path string, follow bool) (Stamp, error) {
	var stat unix.Stat_t
	call := unix.Lstat
	if follow {
		call = unix.Stat
	}
	if err := call(path, &stat); err != nil {
		return Stamp{}, err
	}
	mode := fs.FileMode(stat.Mode & 0o777)
	switch stat.Mode & unix.S_IFMT {
	case unix.S_IFREG:
	case unix.S_IFDIR:
		mode |= fs.ModeDir
	case unix.S_IFLNK:
		mode |= fs.ModeSymlink
	default:
		mode |= fs.ModeIrregular
	}
	return Stamp{Mode: mode, Size: stat.Size, Modified: stat.Mtim.Nano(), Changed: stat.Ctim.Nano(), Inode: stat.Ino}, nil
}
