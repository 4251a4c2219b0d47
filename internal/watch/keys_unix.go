//go:build unix

package watch

import (
	"golang.org/x/sys/unix"

	"github.com/plextest/plextest/internal/debuglog"
)

// enableSingleKeys turns off line buffering and echo. Raw mode would also disable Ctrl-C and line ends.
func enableSingleKeys(terminal int) (restore func(), err error) {
	before, err := unix.IoctlGetTermios(terminal, getTermios)
	if err != nil {
		return nil, err
	}
	single := *before
	single.Lflag &^= unix.ICANON | unix.ECHO
	single.Cc[unix.VMIN] = 1
	single.Cc[unix.VTIME] = 0
	restore = func() { debuglog.Dropped(unix.IoctlSetTermios(terminal, setTermios, before), "restore the terminal") }
	return restore, unix.IoctlSetTermios(terminal, setTermios, &single)
}
