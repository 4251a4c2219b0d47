package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
)

const pollEvery = 500 * time.Millisecond

// AwaitReady waits until a Pod could be created and scheduled on every node.
// kind's own wait looks at the control plane only, and succeeds on a time-out.
func (k *Kind) AwaitReady(ctx context.Context, timeout time.Duration) error {
	return k.host.Emit.Step("wait for the nodes", func() error {
		for deadline := time.Now().Add(timeout); ; {
			nodes, err := k.host.nodesOf(ctx, k.Name)
			if err != nil {
				return fault.Environment("%w", err)
			}
			if at := slices.IndexFunc(nodes, func(n node) bool { return !n.running }); at >= 0 {
				return fault.Environment("the cluster did not start: the node %s has stopped", nodes[at].name)
			}
			objects, err := k.host.kubectl(ctx, nodes, "get", "nodes,serviceaccounts",
				"--namespace=default", "--output=json")
			if err == nil {
				err = unready(objects, nodes)
			}
			if err == nil {
				return nil
			}
			if time.Now().After(deadline) {
				return fault.Environment("the cluster was not ready after %s (e2e.cluster.ready_timeout): %w", timeout, err)
			}
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(pollEvery):
			}
		}
	})
}

type object struct {
	Kind     string
	Metadata struct{ Name string }
	Spec     struct{ Taints []struct{ Key string } }
	Status   struct {
		Conditions []struct{ Type, Status, Message string }
	}
}

// unready says what a cluster still lacks, given its nodes and service accounts.
func unready(objects []byte, nodes []node) error {
	var list struct{ Items []object }
	if err := json.Unmarshal(objects, &list); err != nil {
		return fmt.Errorf("cannot read kubectl's answer: %w", err)
	}
	find := func(kind, name string) int {
		return slices.IndexFunc(list.Items, func(o object) bool { return o.Kind == kind && o.Metadata.Name == name })
	}
	for _, n := range nodes {
		if !n.runsKubernetes() {
			continue
		}
		at := find("Node", n.name)
		if at < 0 {
			return fmt.Errorf("the node %s has not joined", n.name)
		}
		if why := list.Items[at].unready(); why != "" {
			return fmt.Errorf("the node %s is not ready: %s", n.name, why)
		}
	}
	if find("ServiceAccount", "default") < 0 {
		return errors.New("the service account that every Pod needs does not exist yet")
	}
	return nil
}

func (o object) unready() string {
	why := "it reports no Ready condition"
	for _, condition := range o.Status.Conditions {
		if condition.Type == "Ready" {
			if condition.Status != "True" {
				return "Ready is " + condition.Status + ": " + condition.Message
			}
			why = ""
		}
	}
	// Kubernetes' own taints, such as not-ready and disk-pressure, outlast the condition.
	for _, taint := range o.Spec.Taints {
		if strings.HasPrefix(taint.Key, "node.kubernetes.io/") {
			return "it has the taint " + taint.Key
		}
	}
	return why
}
