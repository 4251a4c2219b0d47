package preclean

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/dustin/go-humanize/english"
	"github.com/moby/moby/client"
	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
)

const (
	// removalsAtOnce is a compromise: Docker 20.10 is slower with 8, and Docker 29 with 50.
	removalsAtOnce = 20
	removalTimeout = time.Minute
	retryPause     = 100 * time.Millisecond
)

// Sweep holds the decisions about an engine's objects at one moment.
type Sweep struct {
	Decisions []Decision

	engine     *docker.Engine
	podman     bool
	stateDir   string
	deadLeases []docker.Lease
}

// Survey decides what to remove, and changes nothing.
func Survey(ctx context.Context, engine *docker.Engine, store *cache.Cache, p Policy) (*Sweep, error) {
	items, identity, err := inventory(ctx, engine, p)
	if err != nil {
		return nil, err
	}
	alive, dead, err := engine.Runs(ctx, store)
	if err != nil {
		return nil, err
	}
	builds, err := docker.OpenBuilds(store)
	if err != nil {
		return nil, err
	}
	attribute(items, builds, candidates(p.Self, alive, dead, docker.RecordedRuns(store)))
	p.Now = identity.Now
	s := &Sweep{Decisions: Decide(items, alive, p), engine: engine, podman: identity.Podman}
	s.stateDir, err = store.StateDir()
	if err != nil {
		return nil, err
	}
	for _, lease := range dead {
		if lease.Run.Project() == p.Project || !p.ProjectOnly() {
			s.deadLeases = append(s.deadLeases, lease)
		}
	}
	return s, nil
}

// candidates orders the runs that a session could belong to. If a process has had
// several runs, its session is attributed to this run, or else to one that is alive.
func candidates(self docker.RunID, alive, dead, recorded []docker.Lease) (runs []docker.Lease) {
	if self != "" {
		runs = []docker.Lease{{Run: self, Process: docker.ThisProcess()}}
	}
	leaseless := slices.DeleteFunc(slices.Clone(recorded), func(record docker.Lease) bool {
		return !slices.ContainsFunc(alive, func(run docker.Lease) bool { return run.Run == record.Run })
	})
	return slices.Concat(runs, alive, leaseless, dead, recorded)
}

// attribute adds what the engine does not know about the items' owners.
func attribute(items []Item, builds docker.Builds, runs []docker.Lease) {
	var sessions []string
	for _, item := range items {
		sessions = append(sessions, item.Session())
	}
	startedBy := docker.RunsOfSessions(sessions, runs)
	for i, item := range items {
		items[i].StartedBy = startedBy[item.Session()]
		items[i].Recorded = item.Kind == Image && builds.Has(item.ID)
	}
}

// Remove carries out the decisions. A removal that fails sets its Err and does not
// stop the rest. The returned error reports an interruption.
func (s *Sweep) Remove(ctx context.Context) error {
	detacher := newDetacher(s)
	for _, kind := range kinds {
		var group errgroup.Group
		group.SetLimit(removalsAtOnce)
		if kind == Image {
			group.SetLimit(1) // Children have to be removed before their parents.
		}
		for i := range s.Decisions {
			switch d := &s.Decisions[i]; {
			case d.Kind != kind || d.Spared:
			case d.heldBy != "":
				// Docker would remove it although a stopped container uses it, which could then never start.
				d.Err = fmt.Errorf("container %s still uses it", d.heldBy)
			default:
				group.Go(func() error {
					d.Err = detacher.around(ctx, d.Item, func() error { return s.remove(ctx, d.Item) })
					return nil
				})
			}
		}
		_ = group.Wait()
		if kind == Container {
			s.removeDependedOn(ctx)
		}
	}
	// A parent created in the same second as its child may have been tried first, so retry.
	for i := range s.Decisions {
		d := &s.Decisions[i]
		if d.Kind != Image || d.Err == nil {
			continue
		}
		if err := s.request(ctx, d.Item); err == nil {
			d.Err = nil
		}
	}
	for _, lease := range s.deadLeases {
		// A lease holds no data, and the next sweep tries again.
		debuglog.Dropped(s.engine.RemoveLease(ctx, lease), "remove the lease of a dead run", "run", lease.Run)
	}
	return context.Cause(ctx)
}

// removeDependedOn tries again the containers that podman refused because others had joined their namespaces.
func (s *Sweep) removeDependedOn(ctx context.Context) {
	for progress := true; progress; {
		progress = false
		for i := range s.Decisions {
			d := &s.Decisions[i]
			if d.Err != nil && strings.Contains(d.Err.Error(), "has dependent containers") {
				d.Err = s.remove(ctx, d.Item)
				progress = progress || d.Err == nil
			}
		}
	}
}

// remove retries after an error. A second sweep that is removing the same item
// causes errors of many kinds, and the retry then finds the item gone.
func (s *Sweep) remove(ctx context.Context, item Item) error {
	ctx, cancel := context.WithTimeout(ctx, removalTimeout)
	defer cancel()
	for failures := 0; ; time.Sleep(retryPause) {
		err := s.request(ctx, item)
		switch {
		case err == nil || errdefs.IsNotFound(err):
			return nil
		case errors.Is(ctx.Err(), context.DeadlineExceeded):
			return fmt.Errorf("the engine did not finish within %s", removalTimeout)
		case strings.Contains(err.Error(), "already in progress"):
			// Its network and volumes are free only once it is gone.
		default:
			failures++
			if failures == 3 || ctx.Err() != nil {
				return errors.New(strings.TrimPrefix(err.Error(), "Error response from daemon: "))
			}
		}
	}
}

func (s *Sweep) request(ctx context.Context, item Item) (err error) {
	api := s.engine.Client
	switch item.Kind {
	case Container:
		_, err = api.ContainerRemove(ctx, item.ID, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
	case Network:
		_, err = api.NetworkRemove(ctx, item.ID, client.NetworkRemoveOptions{})
	case Volume:
		_, err = api.VolumeRemove(ctx, item.ID, client.VolumeRemoveOptions{})
	case Image:
		// Never by force, which would also remove the tags that are not in the decision.
		tags := item.Tags
		if len(tags) == 0 {
			tags = []Tag{{Listed: item.ID}}
		}
		for _, tag := range tags {
			_, err := api.ImageRemove(ctx, tag.Listed, client.ImageRemoveOptions{PruneChildren: true})
			if err != nil && !errdefs.IsNotFound(err) {
				return err
			}
		}
	}
	return err
}

// Removed returns the decisions to remove, except those that failed.
func (s *Sweep) Removed() []Decision {
	return s.only(func(d Decision) bool { return !d.Spared && d.Err == nil })
}

// Spared returns the decisions to leave a leftover in place.
func (s *Sweep) Spared() []Decision { return s.only(func(d Decision) bool { return d.Spared }) }

// Failed returns the removals that failed.
func (s *Sweep) Failed() []Decision { return s.only(func(d Decision) bool { return d.Err != nil }) }

func (s *Sweep) only(keep func(Decision) bool) []Decision {
	return slices.DeleteFunc(slices.Clone(s.Decisions), func(d Decision) bool { return !keep(d) })
}

// Count says how many of each kind there are, as in "2 containers and 1 network".
func Count(decisions []Decision) string {
	counts := map[Kind]int{}
	for _, d := range decisions {
		counts[d.Kind]++
	}
	var parts []string
	for _, kind := range kinds {
		if counts[kind] > 0 {
			parts = append(parts, english.Plural(counts[kind], string(kind), ""))
		}
	}
	if len(parts) == 0 {
		return "nothing"
	}
	return english.WordSeries(parts, "and")
}
