package cluster

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// Host is the engine that holds kind's nodes, and the means to call kind.
type Host struct {
	Engine *docker.Engine
	// Env points the docker CLI at that engine.
	Env environ.Env
	// Root is the repository's root, where relative paths in a kind config start.
	Root string
	// Self is the plextest executable.
	Self string
	// Timeout bounds each call to kind. Zero is no limit.
	Timeout time.Duration
	Cache   *cache.Run
	Emit    result.Sink
}

// call makes a call to the kind library, and copies its progress to watch. The
// first line of an error is kind's own reason.
func (h Host) call(ctx context.Context, c call, watch io.Writer) error {
	request, err := json.Marshal(c)
	if err != nil {
		return err
	}
	log, err := h.Cache.NewLog("kind-" + c.Verb)
	if err != nil {
		return err
	}
	defer log.Close()
	err = proc.Check(ctx, proc.Command{
		Args: []string{h.Self, HelperCommand, string(request)},
		Dir:  h.Root, Env: h.Env, Output: io.MultiWriter(log, watch), Timeout: h.Timeout,
	})
	failed, ok := errors.AsType[*proc.CommandError](err)
	if !ok {
		return err
	}
	reason := failed.Exit.Status
	output := "\n" + failed.Output
	if at := strings.LastIndex(output, "\nplextest: "); at >= 0 {
		reason = strings.TrimSpace(output[at+len("\nplextest: "):])
		output = output[:at]
	}
	if failed.Exit.TimedOut {
		reason = "kind timed out after " + h.Timeout.String() + "; e2e.timeout sets the limit"
	}
	return fmt.Errorf("%s%s\nwhole log: %s", reason, output, log.Name())
}

const nodeCommandTimeout = 30 * time.Second

// inNode runs a command inside a node and returns its standard output.
func (h Host) inNode(ctx context.Context, n node, command ...string) ([]byte, error) {
	var stdout bytes.Buffer
	err := proc.Check(ctx, proc.Command{
		Args:    append([]string{"docker", "exec", n.name}, command...),
		Env:     h.Env,
		Stdout:  &stdout,
		Timeout: nodeCommandTimeout,
	})
	return stdout.Bytes(), err
}

// kubectl uses the node's own, so that the machine needs none.
func (h Host) kubectl(ctx context.Context, nodes []node, args ...string) ([]byte, error) {
	for _, n := range nodes {
		if n.controlsCluster() {
			kubectl := []string{"kubectl", "--kubeconfig=/etc/kubernetes/admin.conf", "--request-timeout=20s"}
			return h.inNode(ctx, n, append(kubectl, args...)...)
		}
	}
	return nil, errors.New("the cluster has no control-plane node")
}

func (h Host) nodesOf(ctx context.Context, cluster string) ([]node, error) {
	clusters, err := listNodes(ctx, h.Engine)
	return clusters[cluster], err
}
