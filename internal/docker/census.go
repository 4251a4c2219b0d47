package docker

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
)

// Runs returns the runs that are alive, and the leases that dead ones left.
// Call it after listing the engine's objects, since a run registers before it creates any.
func (e *Engine) Runs(ctx context.Context, store *cache.Cache) (alive, dead []Lease, err error) {
	listed, err := e.Volumes(ctx, Filter{"label": leaseLabel})
	if err != nil {
		return nil, nil, err
	}
	for _, volume := range listed {
		lease := Lease{Volume: volume.Name}
		if json.Unmarshal([]byte(volume.Labels[leaseLabel]), &lease) != nil || lease.Run.Project() == "" {
			continue
		}
		if lease.Since.IsZero() {
			lease.Since = volume.CreatedAt.Time
		}
		if lease.alive(time.Now()) {
			alive = append(alive, lease)
		} else {
			dead = append(dead, lease)
		}
	}

	// A run whose lease volume was pruned still holds its lock.
	dir, err := lockDir(store)
	if err != nil {
		return nil, nil, err
	}
	locks, _ := os.ReadDir(dir)
	for _, lock := range locks {
		lease := Lease{Run: RunID(lock.Name()), Lock: filepath.Join(dir, lock.Name())}
		listed := slices.ContainsFunc(alive, func(known Lease) bool { return known.Run == lease.Run })
		if !listed && lease.alive(time.Now()) {
			alive = append(alive, lease)
		}
	}
	return alive, dead, nil
}

func (l Lease) alive(now time.Time) bool {
	// The path comes from the engine, so it is opened only if it looks like a run's lock.
	if info, err := os.Stat(l.Lock); err == nil && info.Mode().IsRegular() && info.Name() == string(l.Run) {
		if held, err := isLocked(l.Lock); err == nil {
			return held
		}
	}
	return now.Before(l.Expires)
}

func isLocked(path string) (bool, error) {
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return !free, err
}

func lockDir(store *cache.Cache) (string, error) { return store.StateDir("docker-runs") }

// removeOldLocks removes the locks of killed runs, long after their leases have expired.
func removeOldLocks(dir string) {
	locks, _ := os.ReadDir(dir)
	for _, lock := range locks {
		path := filepath.Join(dir, lock.Name())
		if info, err := lock.Info(); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			if held, err := isLocked(path); err == nil && !held {
				debuglog.Dropped(os.Remove(path), "remove the lock of a dead run")
			}
		}
	}
}
