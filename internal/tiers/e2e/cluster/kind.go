package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/shell"
)

// Kind is this run's claim on a kind cluster, which need not exist yet.
type Kind struct {
	Name string
	// Reused says that Start found the cluster that an earlier run kept.
	Reused bool

	host   Host
	recipe Recipe
	state  state
	// started says that the cluster was fully created, or reused.
	started bool
	// cancelled says that its start was cancelled, and did not fail by itself.
	cancelled bool
}

// Claim removes the clusters of dead runs, and then locks the first of the project's
// cluster names that no live run holds. End the claim with Delete or Keep.
func Claim(ctx context.Context, host Host, recipe Recipe) (*Kind, error) {
	leftovers, err := Sweep(ctx, host.Engine, host.Cache.Cache, host.Root, SweepOptions{})
	if err != nil {
		return nil, fault.Environment("%w", err)
	}
	for _, leftover := range leftovers {
		if leftover.Err != nil {
			host.Emit.Warn("cluster %s, %s, was not removed: %v", leftover.Name, leftover.Reason, leftover.Err)
		} else if !leftover.Spared {
			host.Emit.Note("removed cluster %s, %s", leftover.Name, leftover.Reason)
		}
	}
	names := namesOf(host.Cache.Cache, host.Root)
	for slot := 1; slot <= slots; slot++ {
		k := &Kind{Name: names.slot(slot), host: host, recipe: recipe}
		k.state, err = stateOf(host.Cache.Cache, k.Name)
		if err != nil {
			return nil, err
		}
		if free, err := k.state.lock.TryLock(); err != nil {
			return nil, fault.Environment("cannot lock cluster %s: %w", k.Name, err)
		} else if free {
			return k, nil
		}
	}
	return nil, fault.Environment("%d runs of this project already have a cluster; wait for one to end", slots)
}

// Kubeconfig returns the cluster's private kubeconfig file.
func (k *Kind) Kubeconfig() string { return k.state.path(kubeconfigFile) }

// Start reuses the cluster that an earlier run kept, or creates one.
func (k *Kind) Start(ctx context.Context) error {
	nodes, err := k.host.nodesOf(ctx, k.Name)
	if err != nil {
		return fault.Environment("%w", err)
	}
	if len(nodes) > 0 {
		obstacle := k.obstacleToReuse(ctx, nodes)
		k.cancelled = ctx.Err() != nil
		if k.cancelled {
			return ctx.Err()
		}
		if obstacle == "" {
			k.host.Emit.Note("reusing cluster %s", k.Name)
			k.started = true
			k.Reused = true
			// Without the mark, the cluster is swept as a leftover if this run is killed.
			return os.Remove(k.state.path(keptFile))
		}
		k.host.Emit.Note("replacing cluster %s: %s", k.Name, obstacle)
	}
	if err := remove(ctx, k.host.Engine, nodes, k.state); err != nil {
		return fault.Environment("%w", err)
	}
	if err := k.host.Emit.Step("create cluster "+k.Name, func() error { return k.create(ctx) }); err != nil {
		k.cancelled = ctx.Err() != nil
		return fault.Environment("the cluster did not start: %w", err)
	}
	k.started = true
	return nil
}

func (k *Kind) obstacleToReuse(ctx context.Context, nodes []node) string {
	kept, err := os.ReadFile(k.state.path(keptFile))
	switch {
	case err != nil || !k.state.has(kubeconfigFile):
		return "it was not kept"
	case string(kept) != k.recipe.digest(ctx, k.host.Engine):
		return "the node image or the kind config has changed"
	case slices.ContainsFunc(nodes, func(n node) bool { return !n.running }):
		return "a node has stopped"
	}
	if _, err := k.host.kubectl(ctx, nodes, "get", "--raw=/readyz"); err != nil {
		return "its API server does not answer"
	}
	return ""
}

func (k *Kind) create(ctx context.Context) error {
	request := call{Verb: verbCreate, Cluster: k.Name, Kubeconfig: k.Kubeconfig(), NodeImage: k.recipe.nodeImage}
	err := k.state.write(kubeconfigFile, "")
	if k.recipe.kindConfig != nil {
		request.Path = k.state.path(kindConfigFile)
		err = errors.Join(err, k.state.write(kindConfigFile, string(k.recipe.kindConfig)))
	}
	if err != nil {
		return err
	}
	release, err := reserveNetwork(ctx, k.host.Engine, k.state)
	if err != nil {
		return err
	}
	defer func() { _ = release() }()
	var progress provisioning
	delayed, done := progress.delayCancel(ctx, provisionGrace)
	defer done()
	return k.host.call(delayed, request, &progress)
}

// provisionGrace is how long Ctrl-C waits for the nodes' containers to appear.
const provisionGrace = 20 * time.Second

// Delete removes the cluster, even a partly created one, and ends the claim.
func (k *Kind) Delete(ctx context.Context) error {
	defer k.state.lock.Close()
	nodes, err := k.host.nodesOf(ctx, k.Name)
	if err == nil {
		err = k.host.Emit.Step("delete cluster "+k.Name, func() error { return remove(ctx, k.host.Engine, nodes, k.state) })
	}
	if err != nil {
		return fault.Environment("cluster %s was not deleted; plextest preclean tries again\n%w", k.Name, err)
	}
	return nil
}

// Keep leaves the cluster for the next run, says how to reach it and ends the
// claim. A cluster that never started is deleted all the same.
func (k *Kind) Keep(ctx context.Context) error {
	// A build that fails at once ends the run before it has reused a kept cluster.
	if !k.started && k.state.has(keptFile) {
		return k.state.lock.Close()
	}
	nodes, err := k.host.nodesOf(ctx, k.Name)
	if !k.started || err != nil || len(nodes) == 0 {
		return k.Delete(ctx)
	}
	defer k.state.lock.Close()
	if err := k.state.write(keptFile, k.recipe.digest(ctx, k.host.Engine)); err != nil {
		return fmt.Errorf("cannot mark cluster %s as kept: %w", k.Name, err)
	}
	removal := []string{"docker", "rm", "-fv"}
	for _, n := range nodes {
		removal = append(removal, n.name)
	}
	k.host.Emit.Note("--keep: left cluster %s for the next run", k.Name)
	k.host.Emit.Note("  reach it:  export KUBECONFIG=%s", shell.Join(k.Kubeconfig()))
	k.host.Emit.Note("  delete it: run without --keep, or %s", shell.Join(removal...))
	return nil
}
