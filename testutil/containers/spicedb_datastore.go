//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/mount"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

// migratedDatastore runs SpiceDB's migrations, and returns the options that attach a
// SpiceDB container to the database.
func migratedDatastore(ctx context.Context, o *owner, dsn string) ([]testcontainers.ContainerCustomizer, error) {
	dsn, mounts, err := o.routeFromContainer(ctx, dsn)
	if err != nil {
		return nil, fmt.Errorf("WithPostgresDatastore: %w", err)
	}
	attach := []testcontainers.ContainerCustomizer{
		testcontainers.WithCmdArgs("--datastore-engine=postgres", "--datastore-conn-uri="+dsn),
		testcontainers.WithHostConfigModifier(func(config *container.HostConfig) { config.Mounts = mounts }),
	}

	migration, err := o.run(ctx, spiceDBBackend, append([]testcontainers.ContainerCustomizer{
		testcontainers.WithCmd("datastore", "migrate", "head", "--skip-release-check"),
		o.publish(spiceDBPort, ""), // or testcontainers would publish it on every interface
	}, attach...)...)
	if err == nil {
		err = o.awaitSuccess(ctx, migration)
	}
	if err != nil {
		return nil, fmt.Errorf("migrate the datastore: %w", err)
	}
	return attach, nil
}

func (e *engine) awaitSuccess(ctx context.Context, ctr testcontainers.Container) error {
	options := client.ContainerWaitOptions{Condition: container.WaitConditionNotRunning}
	wait := e.client.ContainerWait(ctx, ctr.GetContainerID(), options)
	select {
	case err := <-wait.Error:
		return errors.Join(context.Cause(ctx), err)
	case exit := <-wait.Result:
		if exit.StatusCode != 0 {
			return fmt.Errorf("the container exited with code %d: see its logs", exit.StatusCode)
		}
		return nil
	}
}

// routeFromContainer turns the test's DSN into one that works inside a container. A
// fixture's published port is out of reach there, so the way in is its Unix socket, which
// needs no route between containers and works alike on local, VM and remote engines.
func (e *engine) routeFromContainer(ctx context.Context, dsn string) (string, []mount.Mount, error) {
	address, err := url.Parse(dsn)
	if err != nil || (address.Scheme != "postgres" && address.Scheme != "postgresql") || address.Host == "" {
		// Neither the DSN nor the parser's error is shown, since both can hold a password.
		return "", nil, errors.New("the DSN is not a URL of the form postgres://user:password@host:port/database")
	}
	local := isLoopback(address.Hostname())
	if !local && address.Hostname() != e.host {
		return dsn, nil, nil
	}

	volume, err := e.socketVolumeBehind(ctx, address.Port())
	switch {
	case err != nil:
		return "", nil, err
	case volume == "" && local:
		return "", nil, fmt.Errorf("no Postgres fixture listens on %s, "+
			"and inside a container that address is the container itself: "+
			"pass a PostgresFixture's DSN, or an address that containers can reach", address.Host)
	case volume == "":
		return dsn, nil, nil
	}
	query := address.Query()
	query.Set("host", postgresSocketDir)
	address.Host = ""
	address.RawQuery = query.Encode()
	if address.Path == "" {
		address.Path = "/"
	}
	return address.String(), []mount.Mount{{Type: mount.TypeVolume, Source: volume, Target: postgresSocketDir}}, nil
}

// socketVolumeBehind finds the Postgres fixture that publishes hostPort, or returns "".
func (e *engine) socketVolumeBehind(ctx context.Context, hostPort string) (string, error) {
	postgres := client.ContainerListOptions{Filters: client.Filters{}.Add("label", fixtureLabel+"="+postgresBackend.name)}
	fixtures, err := e.client.ContainerList(ctx, postgres)
	// podman can fail a listing during which another test's container ends.
	for tries := 0; errdefs.IsInternal(err) && tries < 3; tries++ {
		time.Sleep(50 * time.Millisecond)
		fixtures, err = e.client.ContainerList(ctx, postgres)
	}
	if err != nil {
		return "", fmt.Errorf("list the Postgres fixtures: %w", err)
	}
	published := func(port container.PortSummary) bool { return strconv.Itoa(int(port.PublicPort)) == hostPort }
	for _, fixture := range fixtures.Items {
		for _, mounted := range fixture.Mounts {
			if mounted.Destination == postgresSocketDir && slices.ContainsFunc(fixture.Ports, published) {
				return mounted.Name, nil
			}
		}
	}
	return "", nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || (err == nil && address.IsLoopback())
}
