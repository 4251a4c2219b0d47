//go:build integration

package containers

import (
	"context"
	"fmt"
	"testing"

	"github.com/testcontainers/testcontainers-go"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"
)

const (
	spiceDBPort = "50051/tcp"
	spiceDBKey  = "test-preshared-key"
)

// SpiceDBFixture is a running SpiceDB server with no schema.
type SpiceDBFixture struct {
	Container    testcontainers.Container
	Endpoint     string // host:port of gRPC, without TLS
	PresharedKey string // the bearer token
}

// SpiceDBOption configures [StartSpiceDB].
type SpiceDBOption func(*spiceDBConfig)

type spiceDBConfig struct{ postgresDSN *string }

// WithPostgresDatastore keeps SpiceDB's data in Postgres, migrating the database first.
// It takes a [PostgresFixture] or [PostgresTemplate] DSN as it is, and gives SpiceDB that container's
// Unix socket. Any other DSN must be a URL that a container can reach, so not a loopback address.
func WithPostgresDatastore(dsn string) SpiceDBOption {
	return func(c *spiceDBConfig) { c.postgresDSN = &dsn }
}

// StartSpiceDB starts SpiceDB for this test, with its data in memory by default.
func StartSpiceDB(t *testing.T, opts ...SpiceDBOption) SpiceDBFixture {
	t.Helper()
	var config spiceDBConfig
	for _, apply := range opts {
		if apply != nil {
			apply(&config)
		}
	}
	return startForTest(t, spiceDBBackend, config.start)
}

func (c spiceDBConfig) start(ctx context.Context, o *owner) (SpiceDBFixture, error) {
	opts := []testcontainers.ContainerCustomizer{
		testcontainers.WithCmd("serve", "--grpc-preshared-key", spiceDBKey,
			"--skip-release-check", "--telemetry-endpoint="),
		o.publish(spiceDBPort, ""),
	}
	if c.postgresDSN != nil {
		datastore, err := migratedDatastore(ctx, o, *c.postgresDSN)
		if err != nil {
			return SpiceDBFixture{}, err
		}
		opts = append(opts, datastore...)
	}
	ctr, err := o.run(ctx, spiceDBBackend, opts...)
	if err != nil {
		return SpiceDBFixture{}, err
	}
	endpoint, err := awaitReady(ctx, ctr, spiceDBPort, probeSpiceDB)
	return SpiceDBFixture{Container: ctr, Endpoint: endpoint, PresharedKey: spiceDBKey}, err
}

func probeSpiceDB(ctx context.Context, endpoint string) error {
	conn, err := grpc.NewClient("passthrough:///"+endpoint,
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if err != nil {
		return err
	}
	defer conn.Close()

	const service = "authzed.api.v1.SchemaService"
	health, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: service})
	if err != nil {
		return err
	}
	if health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		return fmt.Errorf("the gRPC health check says %v", health.GetStatus())
	}
	// The request has no fields, so Empty spares users from linking SpiceDB's client.
	ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+spiceDBKey)
	err = conn.Invoke(ctx, "/"+service+"/ReadSchema", &emptypb.Empty{}, &emptypb.Empty{})
	if status.Code(err) == codes.NotFound {
		return nil // there is no schema yet
	}
	return err
}
