//go:build integration

package containers

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Fixtures need a *testing.T, so these examples are tests.

func TestExampleOneContainer(t *testing.T) {
	pg := StartPostgres(t)

	conn, err := pgx.Connect(t.Context(), pg.DSN)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	if err := conn.Ping(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestExampleDatabaseForEachTest(t *testing.T) {
	// To share it between top-level tests, make this a package variable and close it in TestMain.
	databases := NewPostgresTemplate(func(ctx context.Context, dsn string) error {
		return execSQL(ctx, dsn, "CREATE TABLE users (name text PRIMARY KEY)")
	})
	t.Cleanup(func() {
		if err := databases.Close(); err != nil {
			t.Error(err)
		}
	})

	for _, name := range []string{"first", "second"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// Both insert the same key, each into a database of its own.
			if err := execSQL(t.Context(), databases.NewDatabase(t), "INSERT INTO users VALUES ('admin')"); err != nil {
				t.Fatal(err)
			}
		})
	}
}
