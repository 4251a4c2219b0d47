package cluster

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
)

const logsTimeout = 2 * time.Minute

// SaveLogs writes the nodes' logs and the cluster's Pods and events to a directory
// of the cluster's name in artifacts, in place of an earlier run's. It returns
// that directory, or "" if there are no logs to save.
func (k *Kind) SaveLogs(ctx context.Context, artifacts string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, logsTimeout)
	defer cancel()
	nodes, err := k.host.nodesOf(ctx, k.Name)
	if len(nodes) == 0 || k.cancelled {
		return "", err
	}
	dir := filepath.Join(artifacts, k.Name)
	err = errors.Join(
		os.RemoveAll(dir),
		os.MkdirAll(dir, 0o777),
		// The .gitignore also keeps --changed from counting the logs as a change.
		os.WriteFile(filepath.Join(dir, ".gitignore"), []byte("*\n"), 0o666),
	)
	if err != nil {
		return "", err
	}
	return dir, k.host.Emit.Step("save the cluster's logs", func() error {
		if k.started {
			overview, err := k.host.kubectl(ctx, nodes, "get", "nodes,pods,events", "--all-namespaces", "--output=wide")
			debuglog.Dropped(err, "list the cluster's Pods and events", "cluster", k.Name)
			if err := os.WriteFile(filepath.Join(dir, "overview.txt"), overview, 0o666); err != nil {
				return err
			}
		}
		err := k.host.call(ctx, call{Verb: verbLogs, Cluster: k.Name, Path: dir}, io.Discard)
		unlogged := slices.ContainsFunc(nodes, func(n node) bool { return n.runsKubernetes() && !logged(dir, n) })
		// kind fails for any one command that a node cannot run, and that file then says so.
		if err == nil || (ctx.Err() == nil && !unlogged) {
			return nil
		}
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return errors.New(reason)
	})
}

func logged(dir string, n node) bool {
	info, err := os.Stat(filepath.Join(dir, n.name, "serial.log"))
	return err == nil && info.Size() > 0
}
