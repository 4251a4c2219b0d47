//go:build integration

package containers

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/pkg/stdcopy"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/log"
	tcnetwork "github.com/testcontainers/testcontainers-go/network"
)

const (
	fixtureLabel  = "plextest.fixture"
	testLabel     = "plextest.test"
	logLinesShown = "200"
)

// owner creates containers. It records each one before creating it, so that it can
// also remove one that started only partly.
type owner struct {
	*engine
	testName string
	// network is the name of the network that the containers join, or empty for the engine's default.
	network string

	mu    sync.Mutex
	owned []*ownedContainer
}

type ownedContainer struct {
	name   string
	handle testcontainers.Container // nil until the container has started
}

// ownedBy returns an owner whose containers are removed when the test ends.
func ownedBy(t testing.TB) *owner {
	t.Helper()
	o := &owner{engine: requireEngine(t), testName: t.Name()}
	t.Cleanup(func() {
		if t.Failed() {
			o.showLogs(t)
		}
		if err := o.removeAll(); err != nil {
			t.Errorf("%v", err)
		}
	})
	return o
}

// run creates and starts a container, without waiting for its server.
func (o *owner) run(
	ctx context.Context, b backend, opts ...testcontainers.ContainerCustomizer,
) (testcontainers.Container, error) {
	return runWith(ctx, o, b, testcontainers.Run, opts...)
}

// runWith is run for a testcontainers module, which has a Run and a type of its own.
func runWith[C testcontainers.Container](
	ctx context.Context, o *owner, b backend,
	run func(context.Context, string, ...testcontainers.ContainerCustomizer) (C, error),
	opts ...testcontainers.ContainerCustomizer,
) (started C, err error) {
	if err := o.checkImage(ctx, b); err != nil {
		return started, err
	}
	owned := &ownedContainer{name: uniqueName(b.name)}
	o.mu.Lock()
	o.owned = append(o.owned, owned)
	o.mu.Unlock()

	if o.network != "" {
		opts = append(opts, tcnetwork.WithNetworkName([]string{b.name}, o.network))
	}
	// Only the deadline, which ctx must have, ends this step. If a create were
	// cancelled, the engine could finish it after the clean-up had looked for the container.
	deadline, _ := ctx.Deadline()
	runCtx, cancel := context.WithDeadline(context.WithoutCancel(ctx), deadline)
	defer cancel()
	started, err = run(runCtx, b.image(), append(opts,
		testcontainers.WithName(owned.name),
		testcontainers.WithLabels(map[string]string{fixtureLabel: b.name, testLabel: o.testName}),
		testcontainers.WithLogger(log.NewNoopLogger()),
	)...)
	if err != nil {
		return started, fmt.Errorf("%w (if the image cannot be pulled in time, %s)", err, b.imageCure())
	}
	owned.handle = started
	return started, nil
}

func uniqueName(kind string) string {
	return "testutil-" + kind + "-" + strings.ToLower(rand.Text()[:12])
}

// publish maps a TCP port of the container to hostPort, or to a free one for "".
func (o *owner) publish(port, hostPort string) testcontainers.CustomizeRequestOption {
	return func(request *testcontainers.GenericContainerRequest) error {
		request.ExposedPorts = append(request.ExposedPorts, port)
		return testcontainers.WithHostConfigModifier(func(config *container.HostConfig) {
			if config.PortBindings == nil {
				config.PortBindings = network.PortMap{}
			}
			binding := network.PortBinding{HostIP: o.bindAddress(), HostPort: hostPort}
			config.PortBindings[network.MustParsePort(port)] = []network.PortBinding{binding}
		})(request)
	}
}

// withFile puts a file in the container that any user can read.
func withFile(path, content string) testcontainers.CustomizeRequestOption {
	return testcontainers.WithFiles(testcontainers.ContainerFile{
		Reader: strings.NewReader(content), ContainerFilePath: path, FileMode: 0o644,
	})
}

func (o *owner) showLogs(t testing.TB) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), engineTimeout)
	defer cancel()
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, owned := range o.owned {
		var text strings.Builder
		switch err := o.copyLogs(ctx, &text, owned.name); {
		case err == nil:
			t.Logf("logs of %s (at most the last %s lines):\n%s", owned.name, logLinesShown, &text)
		case !errdefs.IsNotFound(err):
			t.Logf("read the logs of %s: %v", owned.name, err)
		}
	}
}

func (e *engine) copyLogs(ctx context.Context, to io.Writer, name string) error {
	options := client.ContainerLogsOptions{ShowStdout: true, ShowStderr: true, Tail: logLinesShown}
	logs, err := e.client.ContainerLogs(ctx, name, options)
	if err != nil {
		return err
	}
	defer logs.Close()
	_, err = stdcopy.StdCopy(to, to, logs)
	return err
}

// removeAll removes the containers with their volumes, newest first, and then the network.
// It closes the connection.
func (o *owner) removeAll() error {
	defer o.close()
	o.mu.Lock()
	defer o.mu.Unlock()
	var errs []error
	for _, owned := range slices.Backward(o.owned) {
		if err := o.remove(owned); err != nil {
			errs = append(errs, fmt.Errorf("remove a container: try \"docker rm -fv %s\": %w", owned.name, err))
		}
	}
	o.owned = nil
	return errors.Join(append(errs, o.removeNetwork())...)
}

func (e *engine) remove(owned *ownedContainer) error {
	ctx, cancel := context.WithTimeout(context.Background(), engineTimeout)
	defer cancel()
	// Terminate also releases what testcontainers holds. With no grace period it kills at once.
	if owned.handle != nil && owned.handle.Terminate(ctx, testcontainers.StopTimeout(0)) == nil {
		return nil
	}
	_, err := e.client.ContainerRemove(ctx, owned.name, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
	if err == nil || errdefs.IsNotFound(err) {
		return nil
	}
	if errdefs.IsConflict(err) && strings.Contains(err.Error(), "already in progress") {
		return nil
	}
	return err
}
