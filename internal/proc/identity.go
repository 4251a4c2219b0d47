package proc

import (
	"context"
	"errors"
	"slices"

	"github.com/plextest/plextest/internal/debuglog"
)

// Identity lets a later run find a process group. It is made to be stored as JSON.
//
// The system reuses process ids, so an id alone proves nothing. The group counts as the same
// only while one of the recorded members is still in it, with the same start time.
type Identity struct {
	Group    int      `json:"group"`
	Members  []Member `json:"members"`
	Shutdown Shutdown `json:"shutdown"`
}

// Member is a process of a group.
type Member struct {
	PID int `json:"pid"`
	// Started differs between any two processes that had this id. Its form depends on the system.
	Started string `json:"started"`
}

// Identity records the group's present members. If the process hands its work to a child and exits,
// take the identity again once the child runs. Only Linux and macOS list members.
func (b *Background) Identity() Identity {
	return Identity{Group: b.pid, Members: listMembers(b.pid), Shutdown: b.shutdown}
}

// Running reports whether the group still exists.
func (id Identity) Running() bool {
	// A damaged record could hold 0 or 1, which to kill(2) mean this group and every process.
	if id.Group <= 1 {
		return false
	}
	return slices.ContainsFunc(listMembers(id.Group), func(m Member) bool { return slices.Contains(id.Members, m) })
}

// LeaderRunning reports whether the process that was started still exists, and not only its children.
func (id Identity) LeaderRunning() bool {
	id.Members = slices.DeleteFunc(slices.Clone(id.Members), func(m Member) bool { return m.PID != id.Group })
	return id.Running()
}

// Stop is Background.Stop for a group that an earlier run left. It does nothing unless the group is Running.
func (id Identity) Stop(ctx context.Context) error {
	if !id.Running() {
		return nil
	}
	g := groupWithID(id.Group)
	forget := groupsOf(ctx).add(g)
	defer forget()
	return id.Shutdown.stop(ctx, g)
}

func listMembers(group int) []Member {
	members, err := membersOf(group)
	if !errors.Is(err, errors.ErrUnsupported) {
		debuglog.Dropped(err, "listing a process group", "group", group)
	}
	return members
}
