package proc

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/debuglog"
)

// The fields of /proc/PID/stat, counted from the one after the command's name.
const (
	statState           = 0
	statParent          = 1
	statGroup           = 2
	statOwnFaults       = 7
	statChildrensFaults = 8
	statThreads         = 17
	statStart           = 19
)

// statOf returns nil for a process that is gone.
func statOf(pid int) []string {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	// The name can contain spaces and parentheses.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if err != nil || len(fields) <= statStart {
		return nil
	}
	return fields
}

// bootID tells apart start times, which count from the system's boot.
var bootID = sync.OnceValue(func() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	debuglog.Dropped(err, "reading the boot id")
	return strings.TrimSpace(string(id))
})

// membersOf lists the processes of a group, except zombies.
func membersOf(group int) ([]Member, error) {
	entries, err := os.ReadDir("/proc")
	if err != nil {
		return nil, err
	}
	var members []Member
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		fields := statOf(pid)
		if fields == nil || fields[statGroup] != strconv.Itoa(group) {
			continue
		}
		// A process shows as a zombie once its first thread has exited, while the others still hold its files.
		if fields[statState] != "Z" || fields[statThreads] != "1" {
			members = append(members, Member{PID: pid, Started: bootID() + "+" + fields[statStart]})
		}
	}
	return members, nil
}

func inspect(pid int) (p Running, ok bool) {
	fields := statOf(pid)
	command, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	if fields == nil || err != nil {
		return p, false
	}
	parent, err := strconv.Atoi(fields[statParent])
	args := strings.Split(strings.TrimRight(string(command), "\x00"), "\x00")
	return Running{PID: pid, Parent: parent, Args: args}, err == nil
}
