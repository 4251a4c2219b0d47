package preclean

import (
	"context"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
)

// detacher disconnects containers from a shared network one at a time, on the engines
// that would otherwise deadlock. The rest of each removal still overlaps.
type detacher struct {
	engine *docker.Engine
	// leaving counts the running containers that are to leave each network.
	leaving map[Key]int
	// mu serializes this sweep's disconnects, and lockFile those of different sweeps.
	mu       sync.Mutex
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
		release := d.lock(ctx)
		err := d.engine.Request(ctx, "disconnect a container", func(ctx context.Context) error {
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

// lock waits for the right to disconnect. It continues without the lock file if it cannot get it, as
// when a suspended process holds it: the risk of a deadlock is better than no cleanup.
func (d *detacher) lock(ctx context.Context) (release func()) {
	d.mu.Lock()
	if d.lockFile == "" {
		return d.mu.Unlock
	}
	waiting, cancel := context.WithTimeout(ctx, removalTimeout)
	defer cancel()
	lock := flock.New(d.lockFile)
	held, err := lock.TryLockContext(waiting, 10*time.Millisecond)
	if !held {
		debuglog.Dropped(err, "lock out other sweeps", "file", d.lockFile)
		d.lockFile = ""
	}
	return func() {
		_ = lock.Close()
		d.mu.Unlock()
	}
}
