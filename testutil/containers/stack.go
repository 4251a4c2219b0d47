//go:build integration

package containers

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"testing"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

// The addresses at which the containers of a stack reach its fixtures.
const (
	StackPostgresDSN       = "postgres://test:test@postgres:5432/test?sslmode=disable"
	StackRedisAddress      = "redis:6379"
	StackSMTPAddress       = "mailpit:1025"
	StackNATSURL           = "nats://nats:4222"
	StackSpiceDBEndpoint   = "spicedb:50051"
	StackOpenBaoAddress    = "http://openbao:8200"
	StackSeaweedFSEndpoint = "http://seaweedfs:8333"
)

// Stack is one test's containers, on a network of their own where each has its name as a host name.
// When the test ends they are removed with the network, after their logs are shown if the test failed.
//
// Each Start method returns when its container is ready, so start them in the order of their dependencies.
//
// The test uses the addresses in the returned fixtures, and the containers use constants such
// as [StackPostgresDSN]. All carry testcontainers' labels, so plextest preclean removes what a
// killed test left.
type Stack struct {
	t     testing.TB
	owner *owner
	// names holds the host names that are taken.
	names sync.Map
}

// NewStack creates the network of an empty stack.
func NewStack(t testing.TB) *Stack {
	t.Helper()
	o := ownedBy(t)
	if err := o.createNetwork(); err != nil {
		t.Fatalf("create the stack's network: %v", err)
	}
	return &Stack{t: t, owner: o}
}

// Network returns the name of the stack's network.
func (s *Stack) Network() string { return s.owner.network }

// StartPostgres is [StartPostgres] in the stack, at [StackPostgresDSN].
func (s *Stack) StartPostgres() PostgresFixture {
	s.t.Helper()
	return startInStack(s, postgresBackend, startPostgres)
}

// StartRedis is [StartRedis] in the stack, at [StackRedisAddress].
func (s *Stack) StartRedis() RedisFixture {
	s.t.Helper()
	return startInStack(s, redisBackend, startRedis)
}

// StartMailpit is [StartMailpit] in the stack, at [StackSMTPAddress].
func (s *Stack) StartMailpit() MailpitFixture {
	s.t.Helper()
	return startInStack(s, mailpitBackend, startMailpit)
}

// StartNATS is [StartNATS] in the stack, at [StackNATSURL].
func (s *Stack) StartNATS() NATSFixture {
	s.t.Helper()
	return startInStack(s, natsBackend, startNATS)
}

// StartSpiceDB is [StartSpiceDB] with its data in memory, in the stack, at [StackSpiceDBEndpoint].
func (s *Stack) StartSpiceDB() SpiceDBFixture {
	s.t.Helper()
	return startInStack(s, spiceDBBackend, spiceDBConfig{}.start)
}

// StartOpenBao is [StartOpenBao] in the stack, at [StackOpenBaoAddress].
func (s *Stack) StartOpenBao() OpenBaoFixture {
	s.t.Helper()
	return startInStack(s, openBaoBackend, startOpenBao)
}

// StartSeaweedFS is [StartSeaweedFS] in the stack, at [StackSeaweedFSEndpoint].
func (s *Stack) StartSeaweedFS() SeaweedFSFixture {
	s.t.Helper()
	return startInStack(s, seaweedFSBackend, startSeaweedFS)
}

func startInStack[F any](s *Stack, b backend, start starter[F]) F {
	s.t.Helper()
	if _, taken := s.names.LoadOrStore(b.name, true); taken {
		s.t.Fatalf("the stack already has a container named %s: a host name can stand for only one", b.name)
	}
	fixture, err := startTimed(s.t.Context(), s.t, s.owner, b, start)
	if err != nil {
		s.t.Fatalf("%v", err)
	}
	return fixture
}

func (o *owner) createNetwork() error {
	ctx, cancel := context.WithTimeout(context.Background(), engineTimeout)
	defer cancel()
	// By testcontainers' labels, both preclean and Ryuk find the network of a killed test.
	labels := maps.Clone(testcontainers.GenericLabels())
	labels[fixtureLabel] = "stack"
	labels[testLabel] = o.testName
	o.network = uniqueName("stack")
	_, err := o.client.NetworkCreate(ctx, o.network, client.NetworkCreateOptions{Labels: labels})
	return err
}

func (o *owner) removeNetwork() error {
	if o.network == "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), engineTimeout)
	defer cancel()
	_, err := o.client.NetworkRemove(ctx, o.network, client.NetworkRemoveOptions{})
	if err != nil && !errdefs.IsNotFound(err) {
		return fmt.Errorf("remove a network: try \"docker network rm %s\": %w", o.network, err)
	}
	return nil
}
