//go:build unix

package watch

import (
	"os"

	"golang.org/x/sys/unix"
)

func hasNoReader(output *os.File) bool {
	// Some systems report a closed end only to a caller that asks for an event.
	polled := []unix.PollFd{{Fd: int32(output.Fd()), Events: unix.POLLOUT}}
	_, err := unix.Poll(polled, 0)
	return err == nil && polled[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0
}
