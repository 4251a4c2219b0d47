//go:build unix

package inputs

import (
	"time"

	"golang.org/x/sys/unix"
)

// changeTime is the inode's, which a rename or a reset of the modification time moves too.
func changeTime(path string) (time.Time, error) {
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		return time.Time{}, err
	}
	return time.Unix(stat.Ctim.Unix()), nil
}
