package proc

import (
	"context"
	"sync"
)

// Groups tracks the process groups that are alive, for a second Ctrl-C.
type Groups struct {
	mu   sync.Mutex
	live map[*group]bool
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
	return func() {
		gs.mu.Lock()
		defer gs.mu.Unlock()
		delete(gs.live, g)
	}
}

// Kill ends every live group at once.
func (gs *Groups) Kill() {
	gs.mu.Lock()
	defer gs.mu.Unlock()
	for g := range gs.live {
		g.kill()
	}
}
