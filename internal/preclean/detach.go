package preclean

import (
	"context"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/docker"
)

// detacher takes containers off a shared network one at a time, on the engines
// that would otherwise deadlock. The rest of each removal still overlaps.
type detacher struct {
	engine *docker.Engine
	// leaving counts the running containers that are to leave each network.
	leaving map[Key]int
	// turn is taken among this sweep's removals, and lockFile among sweeps.
	turn     sync.Mutex
	lockFile string
}

func newDetacher(s *Sweep) *detacher {
	d := &detacher{engine: s.engine, leaving: map[Key]int{}, lockFile: filepath.Join(s.stateDir, "leaving-network.lock")}
	for _, decision := range s.Decisions {
		if decision.Running && !decision.Spared && !s.podman && s.engine.HasNetworkDeadlock() {
			for _, key := range decision.Uses {
				if key.Kind == Network {
					d.leaving[key]++
				}
			}
		}
	}
	return d
}

// around calls remove once that is safe.
func (d *detacher) around(ctx context.Context, item Item, remove func() error) error {
	for _, network := range item.Uses {
		if !item.Running || d.leaving[network] < 2 {
			continue
		}
		release := d.takeTurn(ctx)
		err := d.engine.Ask(ctx, "disconnect a container", func(ctx context.Context) error {
			_, err := d.engine.Client.NetworkDisconnect(ctx, network.ID, client.NetworkDisconnectOptions{Container: item.ID})
			return err
		})
		if err != nil {
			// The host's network, for one, can be left only by stopping.
			defer release()
			return remove()
		}
		release()
	}
	return remove()
}

// takeTurn goes ahead without a lock file that cannot be had, as when a
// suspended process holds it: a risk is better than no cleanup.
func (d *detacher) takeTurn(ctx context.Context) (release func()) {
	d.turn.Lock()
	if d.lockFile == "" {
		return d.turn.Unlock
	}
	waiting, cancel := context.WithTimeout(ctx, removalTimeout)
	defer cancel()
	lock := flock.New(d.lockFile)
	if held, _ := lock.TryLockContext(waiting, 10*time.Millisecond); !held {
		d.lockFile = ""
	}
	return func() {
		_ = lock.Close()
		d.turn.Unlock()
	}
}
