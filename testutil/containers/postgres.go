//go:build integration

package containers

import (
	"context"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/moby/moby/api/types/container"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"
)

const (
	postgresPort      = "5432/tcp"
	postgresSocketDir = "/var/run/postgresql"
	// postgresAccount is the superuser's name, its password and its database.
	postgresAccount = "test"
)

// PostgresFixture is a running Postgres server with one empty database.
//
// Its user, password and database are all "test". It has fsync off and track_commit_timestamp
// on, and allows 300 connections.
type PostgresFixture struct {
	Container *postgres.PostgresContainer
	DSN       string // a postgres:// URL for the superuser
}

// StartPostgres starts Postgres for this test. For a database in each of many tests,
// [PostgresTemplate] is much faster.
func StartPostgres(t *testing.T) PostgresFixture {
	t.Helper()
	return startForTest(t, postgresBackend, startPostgres)
}

func startPostgres(ctx context.Context, o *owner) (PostgresFixture, error) {
	ctr, err := runWith(ctx, o, postgresBackend, postgres.Run,
		postgres.WithUsername(postgresAccount),
		postgres.WithPassword(postgresAccount),
		postgres.WithDatabase(postgresAccount),
		o.publish(postgresPort, ""),
		// The data is thrown away, so nothing waits for the disk.
		testcontainers.WithEnv(map[string]string{"POSTGRES_INITDB_ARGS": "--no-sync"}),
		testcontainers.WithCmd("postgres", "-c", "fsync=off", "-c", "full_page_writes=off",
			"-c", "max_connections=300", // parallel tests share a template's server
			"-c", "track_commit_timestamp=on", // SpiceDB's Watch needs it
		),
		// As a volume, the socket can be shared with a SpiceDB container.
		testcontainers.WithConfigModifier(func(config *container.Config) {
			config.Volumes = map[string]struct{}{postgresSocketDir: {}}
		}),
	)
	if err != nil {
		return PostgresFixture{}, err
	}
	// Only TCP will do: during set-up the image runs a short-lived server on the socket.
	endpoint, err := awaitReady(ctx, ctr, postgresPort, func(ctx context.Context, endpoint string) error {
		return execSQL(ctx, postgresDSN(endpoint, postgresAccount), "SELECT 1")
	})
	return PostgresFixture{Container: ctr, DSN: postgresDSN(endpoint, postgresAccount)}, err
}

func postgresDSN(endpoint, database string) string {
	return fmt.Sprintf("postgres://%s:%[1]s@%s/%s?sslmode=disable", postgresAccount, endpoint, database)
}

func execSQL(ctx context.Context, dsn, statement string) error {
	conn, err := pgx.Connect(ctx, dsn)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, statement)
	return err
}
