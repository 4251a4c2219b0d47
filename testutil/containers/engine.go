//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

const engineTimeout = 30 * time.Second

// errEngineLost never causes a skip: an engine that dies during a run must fail it.
var errEngineLost = errors.New("the engine was found, and then failed")

// RequireDocker skips the test when no container engine is running. An engine that is
// there but cannot be used, for lack of permission for instance, fails the test.
// Every fixture calls it.
func RequireDocker(t *testing.T) {
	t.Helper()
	requireEngine(t).close()
}

// engine is a connection to the engine that testcontainers has chosen.
type engine struct {
	client *testcontainers.DockerClient
	host   string // where published ports are reached
}

func requireEngine(t testing.TB) *engine {
	t.Helper()
	e, err := connectEngine()
	if err != nil {
		endWithoutEngine(t, err)
	}
	return e
}

func endWithoutEngine(t testing.TB, err error) {
	t.Helper()
	if nothingListens(err) {
		t.Skipf("no container engine is running: start one, or set DOCKER_HOST (docker contexts are not read): %v", err)
	}
	t.Fatalf("the container engine cannot be used: check that \"docker info\" works for this user: %v", err)
}

func connectEngine() (*engine, error) {
	ctx, cancel := context.WithTimeout(context.Background(), engineTimeout)
	defer cancel()

	// The client comes first because the provider would look for the engine with no deadline.
	docker, err := testcontainers.NewDockerClientWithOpts(ctx)
	if err != nil {
		return nil, err
	}
	e := &engine{client: docker}
	e.host, err = e.publishedHost(ctx)
	if err != nil {
		e.close()
		return nil, fmt.Errorf("%w: %w", errEngineLost, err)
	}
	return e, nil
}

func (e *engine) publishedHost(ctx context.Context) (string, error) {
	if _, err := e.client.Ping(ctx, client.PingOptions{}); err != nil {
		return "", err
	}
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		return "", err
	}
	defer provider.Close()
	return provider.DaemonHost(ctx)
}

func (e *engine) close() { _ = e.client.Close() }

// nothingListens reports whether every place tried had no socket, or a dead one. The
// libraries export no errors for this; if their wording changes, tests fail, not skip.
func nothingListens(err error) bool {
	if errors.Is(err, errEngineLost) {
		return false
	}
	for cause := err; cause != nil; cause = errors.Unwrap(cause) {
		if attempts, ok := cause.(interface{ Unwrap() []error }); ok {
			for _, attempt := range attempts.Unwrap() {
				if !nothingListens(attempt) {
					return false
				}
			}
			return true
		}
	}
	text := err.Error()
	return (client.IsErrConnectionFailed(err) && errors.Is(err, fs.ErrNotExist)) ||
		strings.Contains(text, "Cannot connect to the Docker daemon") ||
		strings.Contains(text, "rootless Docker not found") ||
		strings.Contains(text, "rootless Docker is not supported") ||
		strings.HasSuffix(text, "socket not found")
}

// bindAddress keeps fixtures, whose passwords are public, off the network when the
// engine is local. The zero address means every interface.
func (e *engine) bindAddress() netip.Addr {
	if e.host == "localhost" {
		return netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	if address, err := netip.ParseAddr(e.host); err == nil && address.IsLoopback() {
		return address
	}
	return netip.Addr{}
}
