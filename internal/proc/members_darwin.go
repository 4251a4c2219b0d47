package proc

import (
	"strconv"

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
