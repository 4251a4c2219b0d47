package cluster

import (
	"context"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/preclean"
)

// SweepOptions control what Sweep removes.
type SweepOptions struct {
	DryRun bool
	// Force also removes this project's clusters that are kept or may be in use.
	Force bool
}

// Sweep removes the kind clusters that dead runs of the project at root left
// behind. It never touches another project's cluster or the user's own. The error
// is for an engine that cannot be asked; a removal that fails does not stop the rest.
func Sweep(
	ctx context.Context, engine *docker.Engine, store *cache.Cache, root string, o SweepOptions,
) ([]preclean.Decision, error) {
	clusters, err := listNodes(ctx, engine)
	if err != nil {
		return nil, err
	}
	var leftovers []preclean.Decision
	names := namesOf(store, root)
	for _, name := range slices.Sorted(maps.Keys(clusters)) {
		ours, lockedHere := names.whose(name)
		if !ours {
			continue
		}
		s, err := stateOf(store, name)
		if err != nil {
			return leftovers, err
		}
		// Holding the lock keeps a new run from claiming the name in mid-removal.
		free, err := s.lock.TryLock()
		if err != nil {
			return leftovers, err
		}
		leftover := preclean.Decision{Item: preclean.Item{Kind: preclean.Cluster, Name: name}}
		reason, spare := classify(lockedHere, free, s.has(keptFile))
		leftover.Reason = reason
		leftover.Spared = spare && !o.Force
		if !leftover.Spared && !o.DryRun {
			leftover.Err = remove(ctx, engine, clusters[name], s)
		}
		_ = s.lock.Close()
		leftovers = append(leftovers, leftover)
	}
	return leftovers, nil
}

// classify says why a cluster is still there, and whether to leave it.
func classify(lockedHere, free, kept bool) (reason string, spare bool) {
	switch {
	case !lockedHere:
		return "made by a run with another host or cache, which may be alive", true
	case !free:
		return "its run is still alive", true
	case kept:
		return "kept for the next run by --keep", true
	}
	return "left by a run that is dead", false
}
