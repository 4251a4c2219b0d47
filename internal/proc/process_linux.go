package proc

import (
	"bytes"
	"errors"
	"fmt"
	"os"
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
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	const ownFaults, childrensFaults = 7, 8
	switch fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:]); {
	// A sandbox that counts no faults says nothing either way.
	case len(fields) <= childrensFaults || string(fields[ownFaults]) == "0":
		return ChildrenUnknown
	case string(fields[childrensFaults]) == "0":
		return NoChildren
	}
	return HadChildren
}
