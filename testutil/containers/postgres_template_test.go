//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func closeAfter(t testing.TB, template *PostgresTemplate) *PostgresTemplate {
	t.Cleanup(func() { NewWithT(t).Expect(template.Close()).To(Succeed()) })
	return template
}

func TestTemplate(t *testing.T) {
	g := NewWithT(t)
	migrations := 0
	template := closeAfter(t, NewPostgresTemplate(func(ctx context.Context, dsn string) error {
		migrations++
		leftOpen, err := pgx.Connect(ctx, dsn)
		if err != nil {
			return err
		}
		t.Cleanup(func() { _ = leftOpen.Close(context.Background()) })
		_, err = leftOpen.Exec(ctx, "CREATE TABLE notes (text text); INSERT INTO notes VALUES ('seed')")
		return err
	}))
	g.Expect(containersOf(t)).To(BeEmpty(), "nothing starts before the first database")
	first := spy.Run(t, func(t *spy.T) { template.NewDatabase(t) })
	g.Expect(first).To(succeed())
	g.Expect(first.Attrs()).To(HaveKeyWithValue("plextest.fixture.postgres", beADuration()))

	t.Run("parallel tests see only the seed and their own rows", func(t *testing.T) {
		for i := range 6 {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				t.Parallel()
				g := NewWithT(t)
				dsn := template.NewDatabase(t)
				g.Expect(execSQL(t.Context(), dsn, fmt.Sprintf("INSERT INTO notes VALUES ('%d')", i))).To(Succeed())
				g.Expect(queryOne(t, dsn, "SELECT array_agg(text) FROM notes")).To(ConsistOf("seed", fmt.Sprint(i)))
			})
		}
	})

	t.Run("a copy is dropped even with a connection open", func(t *testing.T) {
		g := NewWithT(t)
		var dsn string
		var conn *pgx.Conn
		var err error
		g.Expect(spy.Run(t, func(t *spy.T) {
			dsn = template.NewDatabase(t)
			conn, err = pgx.Connect(t.Context(), dsn)
		})).To(succeed())
		g.Expect(err).NotTo(HaveOccurred())
		defer func() { _ = conn.Close(t.Context()) }()
		g.Expect(execSQL(t.Context(), dsn, "SELECT 1")).To(MatchError(ContainSubstring("does not exist")))
	})

	t.Run("a failed test sees the server's logs", func(t *testing.T) {
		g := NewWithT(t)
		g.Expect(execSQL(t.Context(), template.NewDatabase(t), "SELECT * FROM misspelt")).NotTo(Succeed())
		// The engine collects a container's output a moment after it is written.
		g.Eventually(func() *spy.T {
			return spy.Run(t, func(t *spy.T) {
				template.NewDatabase(t)
				t.Errorf("the test's own failure")
			})
		}, engineTimeout).Should(failWith(`relation "misspelt" does not exist`))
	})

	g.Expect(migrations).To(Equal(1))
	g.Expect(containersOf(t)).To(HaveLen(1))
	template.NewDatabase(t) // its clean-up runs after Close, and must not complain
	g.Expect(template.Close()).To(Succeed())
	g.Expect(watch(t, func(t *spy.T) { template.NewDatabase(t) })).To(failWith("the Postgres template is closed"))
}

func TestFailedMigrationFailsEveryTest(t *testing.T) {
	RequireDocker(t)
	g := NewWithT(t)
	migrations := 0
	template := closeAfter(t, NewPostgresTemplate(func(context.Context, string) error {
		migrations++
		return errors.New("step 3 is wrong")
	}))
	for range 2 {
		g.Expect(spy.Run(t, func(t *spy.T) { template.NewDatabase(t) })).
			To(failWith("migrate the Postgres template: step 3 is wrong"))
	}
	g.Expect(migrations).To(Equal(1))
	g.Expect(template.Close()).To(Succeed())
	g.Expect(containersOf(t)).To(BeEmpty())
}

func TestMigrationThatEndsItsTestYieldsNoDatabase(t *testing.T) {
	RequireDocker(t)
	var first *spy.T
	template := closeAfter(t, NewPostgresTemplate(func(context.Context, string) error {
		first.Fatalf("half way through")
		return nil
	}))
	spy.Run(t, func(t *spy.T) { first = t; template.NewDatabase(t) })
	NewWithT(t).Expect(spy.Run(t, func(t *spy.T) { template.NewDatabase(t) })).To(failWith("migration did not return"))
}
