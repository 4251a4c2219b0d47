//go:build integration

// Package dbtest connects tests to the database. It knows nothing of plextest or of slots.
package dbtest

import (
	"database/sql"
	"testing"

	_ "github.com/lib/pq" // The driver reads the PG variables.
)

// Open connects to the database. It takes two seconds, which stand for a real suite's slow queries.
func Open(t *testing.T) *sql.DB {
	t.Helper()
	db, err := sql.Open("postgres", "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if _, err := db.Exec("SELECT pg_sleep(2)"); err != nil {
		t.Fatal(err)
	}
	return db
}
