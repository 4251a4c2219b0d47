//go:build unix

package watch

import "golang.org/x/sys/unix"

// takeSingleKeys stops short of raw mode, which would take Ctrl-C and line ends away.
func takeSingleKeys(terminal int) (restore func(), err error) {
	before, err := unix.IoctlGetTermios(terminal, getTermios)
	if err != nil {
		return nil, err
	}
	single := *before
	single.Lflag &^= unix.ICANON | unix.ECHO
	single.Cc[unix.VMIN], single.Cc[unix.VTIME] = 1, 0
	return func() { _ = unix.IoctlSetTermios(terminal, setTermios, before) }, unix.IoctlSetTermios(terminal, setTermios, &single)
}
