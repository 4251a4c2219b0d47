package proc

import (
	"context"
	"sync"
)

// Groups tracks the process groups that are alive, for a second Ctrl-C.
type Groups struct {
	mu   sync.Mutex
	live map[*group]bool
	// killed says that Kill has been called. A group can have started by then, and not been added yet.
	killed bool
	// atExit are called by Kill.
	atExit []func()
}

type groupsKey struct{}

// Track returns a context under which Exec and Start register their process groups.
func Track(ctx context.Context) (context.Context, *Groups) {
	groups := &Groups{live: map[*group]bool{}}
	return context.WithValue(ctx, groupsKey{}, groups), groups
}

func groupsOf(ctx context.Context) *Groups {
	groups, tracked := ctx.Value(groupsKey{}).(*Groups)
	if !tracked {
		_, groups = Track(ctx)
	}
	return groups
}

func (gs *Groups) add(g *group) (forget func()) {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	gs.live[g] = true
	if gs.killed {
		g.kill()
	}
	return func() {
		gs.mu.Lock()
		defer gs.mu.Unlock()
		delete(gs.live, g)
	}
}

// AtExit has undo called before plextest exits, even at a second Ctrl-C, which runs no deferred calls.
func AtExit(ctx context.Context, undo func()) {
	gs := groupsOf(ctx)
	gs.mu.Lock()
	defer gs.mu.Unlock()
	gs.atExit = append(gs.atExit, undo)
}

// Kill ends every live group at once, since plextest is about to exit.
func (gs *Groups) Kill() {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	gs.killed = true
	for g := range gs.live {
		g.kill()
	}
	for _, undo := range gs.atExit {
		undo()
	}
}
