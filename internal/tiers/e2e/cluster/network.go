package cluster

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/containerd/errdefs"
	"github.com/gofrs/flock"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
)

// kind makes one network for all clusters and never removes it. plextest does,
// if one of its own clusters made it and nothing uses it any more.
const kindNetwork = "kind"

// networkMark is shared by every project's clusters, as the network is.
func (s state) networkMark() string { return filepath.Join(filepath.Dir(s.dir), "made-network") }

// reserveNetwork keeps other runs from removing the network before this
// cluster's nodes have joined it.
func reserveNetwork(ctx context.Context, engine *docker.Engine, s state) (release func() error, err error) {
	lock := flock.New(s.networkMark() + ".lock")
	if _, err := lock.TryRLockContext(ctx, pollEvery); err != nil {
		return nil, err
	}
	err = engine.Get(ctx, "show a network", "/networks/"+kindNetwork, nil, &struct{}{})
	if errdefs.IsNotFound(err) {
		err = os.WriteFile(s.networkMark(), nil, 0o600)
	}
	if err != nil {
		_ = lock.Close()
		return nil, fmt.Errorf("cannot look for kind's network: %w", err)
	}
	return lock.Close, nil
}

// removeIdleNetwork leaves the network if any container uses it, even a stopped one.
func removeIdleNetwork(ctx context.Context, engine *docker.Engine, s state) {
	if _, err := os.Stat(s.networkMark()); err != nil {
		return
	}
	lock := flock.New(s.networkMark() + ".lock")
	defer lock.Close()
	if free, _ := lock.TryLock(); !free {
		return
	}
	users, err := engine.Containers(ctx, docker.Filter{"network": kindNetwork})
	if err != nil || len(users) > 0 {
		debuglog.Dropped(err, "list the users of kind's network")
		return
	}
	_, err = engine.Client.NetworkRemove(ctx, kindNetwork, client.NetworkRemoveOptions{})
	if err != nil && !errdefs.IsNotFound(err) {
		debuglog.Dropped(err, "remove kind's network")
		return
	}
	debuglog.Dropped(os.Remove(s.networkMark()), "remove the mark of kind's network")
}
