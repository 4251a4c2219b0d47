package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/client"
	"sigs.k8s.io/kind/pkg/cluster/constants"

	"github.com/plextest/plextest/internal/docker"
)

// The labels that kind puts on its nodes.
const (
	clusterLabel = "io.x-k8s.kind.cluster"
	roleLabel    = "io.x-k8s.kind.role"
)

// engineTimeout bounds a call to an engine that hangs.
const engineTimeout = time.Minute

// node is one container of a kind cluster.
type node struct {
	id, name, role string
	running        bool
}

func (n node) runsKubernetes() bool { return n.role != constants.ExternalLoadBalancerNodeRoleValue }

func (n node) controlsCluster() bool { return n.role == constants.ControlPlaneNodeRoleValue }

// listNodes returns the nodes of every kind cluster on the engine, by cluster.
func listNodes(ctx context.Context, engine *docker.Engine) (map[string][]node, error) {
	list, err := engine.Containers(ctx, docker.Filter{"label": clusterLabel})
	if err != nil {
		return nil, fmt.Errorf("cannot list kind's nodes: %w", err)
	}
	clusters := map[string][]node{}
	for _, c := range list {
		name := c.Labels[clusterLabel]
		clusters[name] = append(clusters[name], node{c.ID, c.Name(), c.Labels[roleLabel], c.State == "running"})
	}
	for _, nodes := range clusters {
		slices.SortFunc(nodes, func(a, b node) int { return strings.Compare(a.name, b.name) })
	}
	return clusters, nil
}

// remove deletes a cluster's nodes, their volumes and its state. It is idempotent.
func remove(ctx context.Context, engine *docker.Engine, nodes []node, s state) error {
	ctx, cancel := context.WithTimeout(ctx, 2*engineTimeout)
	defer cancel()
	var failed error
	for _, n := range nodes {
		_, err := engine.Client.ContainerRemove(ctx, n.id, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
		if err != nil && !errdefs.IsNotFound(err) && !strings.Contains(err.Error(), "already in progress") {
			failed = errors.Join(failed, fmt.Errorf("cannot remove the node %s: %w", n.name, err))
		}
	}
	if failed != nil {
		return failed
	}
	removeIdleNetwork(ctx, engine, s)
	return os.RemoveAll(s.dir)
}
