package docker

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/containerd/errdefs"
	"github.com/gofrs/flock"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
)

const (
	// leaseLabel holds a Lease, as JSON, on an empty volume.
	leaseLabel = "plextest.run"
	// leaseTerm allows for missed renewals and for clocks that differ.
	leaseTerm  = 5 * time.Minute
	renewEvery = time.Minute
)

// Lease tells every other user of an engine that a run is alive.
type Lease struct {
	Run RunID `json:"run"`
	// Lock is a file that the run holds locked. Whoever can see the file knows at
	// once when the run has died; others wait until Expires.
	Lock    string    `json:"lock"`
	Expires time.Time `json:"expires"`
	// Since is when the run began, by the engine's clock.
	Since time.Time `json:"since,omitzero"`
	// Labels and ImageLabels are the run's preclean labels.
	Labels      []string `json:"labels,omitempty"`
	ImageLabels []string `json:"image_labels,omitempty"`
	// Process is the parent of the run's tests.
	Process Process `json:"process,omitzero"`

	// Volume is the name of the volume that carries the lease.
	Volume string `json:"-"`
}

// Owner is this process's claim to what its tests create.
type Owner struct {
	ID RunID

	lock     *flock.Flock
	sessions atomic.Int64
	// release gives up the lease, and is nil while there is none.
	release func(context.Context) error
	lease   Lease
}

// Begin starts a run of the project at root, and marks it alive on this machine.
func Begin(store *cache.Cache, root string) (*Owner, error) {
	return Resume(store, RunID(fmt.Sprintf("plextest-%s-%s", cache.ProjectID(root), strings.ToLower(rand.Text()[:8]))))
}

// Resume marks an ended run as alive again, to take over what it kept.
func Resume(store *cache.Cache, id RunID) (*Owner, error) {
	dir, err := lockDir(store)
	if err != nil {
		return nil, err
	}
	removeOldLocks(dir)
	r := &Owner{ID: id, lock: flock.New(filepath.Join(dir, string(id)))}
	if err := r.lock.Lock(); err != nil {
		return nil, fault.Environment("cannot lock a file in the cache: %w; set PLEXTEST_CACHE_DIR to a local folder", err)
	}
	return r, nil
}

// NewSession returns a testcontainers session that no other process has had. A
// reused session could connect to a Ryuk that is shutting down.
func (r *Owner) NewSession() string { return fmt.Sprintf("%s-%d", r.ID, r.sessions.Add(1)) }

// Announce keeps a lease on the engine until End, for the runs of other users
// and hosts, which cannot see the lock.
func (r *Owner) Announce(ctx context.Context, e *Engine, labels config.Preclean) error {
	return r.announce(ctx, e, labels, renewEvery)
}

func (r *Owner) announce(ctx context.Context, e *Engine, labels config.Preclean, every time.Duration) error {
	r.lease = Lease{
		Run:         r.ID,
		Lock:        r.lock.Path(),
		Labels:      labels.Labels,
		ImageLabels: labels.ImageLabels,
		Process:     ThisProcess(),
	}
	// An abandoned request could still create a volume, so none is interrupted.
	lasting := context.WithoutCancel(ctx)
	if err := r.renew(lasting, e); err != nil {
		return err
	}
	stop := make(chan struct{})
	var renewals sync.WaitGroup
	renewals.Go(func() {
		for {
			select {
			case <-stop:
				return
			case <-time.After(every):
				// The term is long enough for several failures.
				debuglog.Dropped(r.renew(lasting, e), "renew the lease", "run", r.ID)
			}
		}
	})
	r.release = func(ctx context.Context) error {
		close(stop)
		renewals.Wait()
		return e.RemoveLease(ctx, r.lease)
	}
	return nil
}

// renew replaces the volume, since labels cannot be changed.
func (r *Owner) renew(ctx context.Context, e *Engine) error {
	old := r.lease
	next := r.lease
	next.Expires = time.Now().Add(leaseTerm).UTC()
	next.Volume = fmt.Sprintf("%s-lease-%d", r.ID, next.Expires.UnixMilli())
	encoded, err := json.Marshal(next)
	if err != nil {
		return err
	}
	err = e.Request(ctx, "create a volume", func(ctx context.Context) error {
		created, err := e.Client.VolumeCreate(ctx, client.VolumeCreateOptions{
			Name: next.Volume, Labels: map[string]string{leaseLabel: string(encoded)},
		})
		if next.Since.IsZero() {
			next.Since, _ = time.Parse(time.RFC3339, created.Volume.CreatedAt)
		}
		return err
	})
	if err != nil {
		return err
	}
	r.lease = next
	if old.Volume == "" {
		return nil
	}
	return e.RemoveLease(ctx, old)
}

// RemoveLease removes a lease from the engine. It is no error if the lease is already gone.
func (e *Engine) RemoveLease(ctx context.Context, lease Lease) error {
	return e.Request(ctx, "remove a volume", func(ctx context.Context) error {
		_, err := e.Client.VolumeRemove(ctx, lease.Volume, client.VolumeRemoveOptions{})
		if !errdefs.IsNotFound(err) {
			return err
		}
		return nil
	})
}

// End ends the run. Whatever it has left on the engine is a leftover from now on.
func (r *Owner) End(ctx context.Context) {
	released := true
	if r.release != nil {
		err := r.release(ctx)
		debuglog.Dropped(err, "release the lease", "run", r.ID)
		released = err == nil
	}
	_ = r.lock.Close()
	// If the lease is still there, the unlocked file shows other runs that it is no longer valid.
	if released {
		_ = os.Remove(r.lock.Path())
	}
}
