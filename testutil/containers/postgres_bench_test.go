//go:build integration

package containers

import (
	"context"
	"testing"
	"time"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func migrateTwentyTables(ctx context.Context, dsn string) error {
	return execSQL(ctx, dsn, `DO $$ BEGIN FOR i IN 1..20 LOOP
		EXECUTE format('CREATE TABLE t%s (id serial PRIMARY KEY, name text UNIQUE)', i);
	END LOOP; END $$`)
}

// BenchmarkDatabasePerTest compares a container for each test with a copy of a template.
// Both sides get a migrated database, insert a row and clean up. They take turns, so that
// other load on the machine affects both.
func BenchmarkDatabasePerTest(b *testing.B) {
	template := closeAfter(b, NewPostgresTemplate(migrateTwentyTables))
	template.NewDatabase(b) // a package pays for this start once

	timeOneTest := func(database func(t *spy.T) string) time.Duration {
		began := time.Now()
		test := spy.Run(b, func(t *spy.T) {
			if err := execSQL(t.Context(), database(t), "INSERT INTO t20 (name) VALUES ('x')"); err != nil {
				t.Fatalf("insert: %v", err)
			}
		})
		if test.Failed() {
			b.Fatal(test.Logged())
		}
		return time.Since(began)
	}
	var containers, clones time.Duration
	for b.Loop() {
		containers += timeOneTest(func(t *spy.T) string {
			dsn := startForTest(t, postgresBackend, startPostgres).DSN
			if err := migrateTwentyTables(t.Context(), dsn); err != nil {
				t.Fatalf("migrate: %v", err)
			}
			return dsn
		})
		clones += timeOneTest(func(t *spy.T) string { return template.NewDatabase(t) })
	}

	b.ReportMetric(0, "ns/op")
	b.ReportMetric(containers.Seconds()*1000/float64(b.N), "container-ms/test")
	b.ReportMetric(clones.Seconds()*1000/float64(b.N), "clone-ms/test")
	b.ReportMetric(float64(containers)/float64(clones), "times-faster")
}
