package proc

import (
	"errors"
	"os"

	"github.com/plextest/plextest/internal/debuglog"
)

// Running is a process, as the system listed it a moment ago.
type Running struct {
	PID, Parent int
	Args        []string
}

// Family lists the members of a leader's group other than itself: its descendants, and the
// orphans, whose link to it has ended. Only Linux and macOS list any.
func Family(leader int) (descendants, orphans []Running) {
	var all []Running
	parentOf := map[int]int{}
	for _, member := range listMembers(leader) {
		if p, ok := inspect(member.PID); ok && p.PID != leader {
			all = append(all, p)
			parentOf[p.PID] = p.Parent
		}
	}
	for _, p := range all {
		ancestor := p.Parent
		// The bound guards against a loop, which reused ids could make.
		for range all {
			if parent, inGroup := parentOf[ancestor]; inGroup {
				ancestor = parent
			}
		}
		if ancestor == leader {
			descendants = append(descendants, p)
		} else {
			orphans = append(orphans, p)
		}
	}
	return descendants, orphans
}

// Kill ends the process at once.
func (p Running) Kill() {
	process, err := os.FindProcess(p.PID)
	if err == nil {
		err = process.Kill()
		err = errors.Join(err, process.Release())
	}
	debuglog.Dropped(err, "killing a process", "pid", p.PID)
}
