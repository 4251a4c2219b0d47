//go:build integration

package containers

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/gomega"
)

// queryOne returns the single value that a statement yields.
func queryOne(t testing.TB, dsn, statement string) (value any) {
	t.Helper()
	g := NewWithT(t)
	conn, err := pgx.Connect(t.Context(), dsn)
	g.Expect(err).NotTo(HaveOccurred())
	defer func() { _ = conn.Close(context.Background()) }()
	g.Expect(conn.QueryRow(t.Context(), statement).Scan(&value)).To(Succeed())
	return value
}

func TestPostgresAnswersQueries(t *testing.T) {
	g := NewWithT(t)
	pg := StartPostgres(t)
	g.Expect(execSQL(t.Context(), pg.DSN, "CREATE TABLE n AS SELECT generate_series(1, 4) AS i")).To(Succeed())
	g.Expect(queryOne(t, pg.DSN, "SELECT sum(i) FROM n")).To(BeEquivalentTo(10))
	g.Expect(queryOne(t, pg.DSN, "SHOW track_commit_timestamp")).To(Equal("on"))
	g.Expect(pg.Container.ConnectionString(t.Context(), "sslmode=disable")).To(Equal(pg.DSN))
}
