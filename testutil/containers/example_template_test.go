//go:build integration

package containers

import (
	"context"
	"os"
	"testing"
)

// Each package shares the template on the server that DATABASE_URL names. This example is only compiled.
func ExampleNewSharedPostgresTemplate() {
	migrations := os.DirFS("migrations") // or an embed.FS
	migrate := func(ctx context.Context, dsn string) error {
		return nil // Apply the migrations to dsn here.
	}
	databases := NewSharedPostgresTemplate(os.Getenv("DATABASE_URL"), migrations, migrate)

	_ = func(t *testing.T) {
		t.Parallel()
		t.Log(databases.NewDatabase(t)) // a copy of its own, dropped when the test ends
	}
}
