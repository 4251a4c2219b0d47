package proc

import (
	"errors"
	"syscall"

	"golang.org/x/sys/unix"
)

// dieWithParent ends the process even when plextest is killed outright.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }

// awaitChildren waits for a process to end, without reaping it. The kernel then
// still knows of the page faults of the children that it waited for.
func awaitChildren(pid int) Children {
	for {
		err := unix.Waitid(unix.P_PID, pid, &unix.Siginfo{}, unix.WEXITED|unix.WNOWAIT, nil)
		if !errors.Is(err, unix.EINTR) {
			break
		}
	}
	fields := statOf(pid)
	switch {
	// A sandbox that counts no faults says nothing either way.
	case fields == nil || fields[statOwnFaults] == "0":
		return ChildrenUnknown
	case fields[statChildrensFaults] == "0":
		return NoChildren
	}
	return HadChildren
}
