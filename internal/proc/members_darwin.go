package proc

import (
	"encoding/binary"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// zombie is SZOMB of sys/proc.h.
const zombie = 5

// membersOf lists the processes of a group, except zombies.
func membersOf(group int) ([]Member, error) {
	processes, err := unix.SysctlKinfoProcSlice("kern.proc.pgrp", group)
	var members []Member
	for _, process := range processes {
		if process.Proc.P_stat != zombie {
			started := strconv.FormatInt(process.Proc.P_starttime.Nano(), 10)
			members = append(members, Member{PID: int(process.Proc.P_pid), Started: started})
		}
	}
	return members, err
}

func inspect(pid int) (p Running, ok bool) {
	info, err := unix.SysctlKinfoProc("kern.proc.pid", pid)
	if err != nil {
		return p, false
	}
	// This holds the number of arguments, the program's path, padding, the arguments and the environment.
	const countSize = 4
	raw, err := unix.SysctlRaw("kern.procargs2", pid)
	if err != nil || len(raw) < countSize {
		return p, false
	}
	_, rest, _ := strings.Cut(string(raw[countSize:]), "\x00")
	args := strings.Split(strings.TrimLeft(rest, "\x00"), "\x00")
	args = args[:min(len(args), int(binary.NativeEndian.Uint32(raw)))]
	return Running{PID: pid, Parent: int(info.Eproc.Ppid), Args: args}, true
}
