//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

// schema is one migration, which counts its runs.
type schema struct {
	sql  string
	runs atomic.Int64
}

func (s *schema) files() fs.FS { return fstest.MapFS{"1.sql": {Data: []byte(s.sql)}} }

// on returns a template as a test package would make it. Like a process, it has its own connections.
func (s *schema) on(t *testing.T, dsn string) *PostgresTemplate {
	return closeAfter(t, NewSharedPostgresTemplate(dsn, s.files(), func(ctx context.Context, dsn string) error {
		s.runs.Add(1)
		return execSQL(ctx, dsn, s.sql)
	}))
}

func TestSharedTemplate(t *testing.T) {
	superuser := StartPostgres(t).DSN
	for _, statement := range []string{"CREATE ROLE shop LOGIN CREATEDB PASSWORD 'shop'", "CREATE DATABASE slot1"} {
		NewWithT(t).Expect(execSQL(t.Context(), superuser, statement)).To(Succeed())
	}
	server := strings.Replace(superuser, "test:test@", "shop:shop@", 1)
	const privateDatabases = "SELECT count(*) FROM pg_database WHERE datname ~ '^testutil_(?!template)'"

	t.Run("packages that start together migrate once, and again after a change", func(t *testing.T) {
		g := NewWithT(t)
		config, err := pgx.ParseConfig(server)
		g.Expect(err).NotTo(HaveOccurred())
		first := &schema{sql: "SELECT pg_sleep(0.2); CREATE TABLE notes AS SELECT 1 AS version"}
		var packages sync.WaitGroup
		for i, dsn := range []string{
			server,
			strings.Replace(server, "/test?", "/slot1?", 1),
			server + "&dbname=slot1",
			fmt.Sprintf("host=%s port=%d user=shop password=shop dbname=test", config.Host, config.Port),
		} {
			packages.Go(func() {
				t.Run(fmt.Sprint(i), func(t *testing.T) {
					own := first.on(t, dsn).NewDatabase(t)
					NewWithT(t).Expect(queryOne(t, own, "UPDATE notes SET version = version + 1 RETURNING version")).
						To(BeEquivalentTo(2))
				})
			})
		}
		packages.Wait()
		g.Expect(first.runs.Load()).To(BeEquivalentTo(1))
		g.Expect(queryOne(t, server, privateDatabases)).To(BeZero())

		second := &schema{sql: "CREATE TABLE notes AS SELECT 7 AS version"}
		g.Expect(queryOne(t, second.on(t, server).NewDatabase(t), "TABLE notes")).To(BeEquivalentTo(7))
		g.Expect(queryOne(t, first.on(t, server).NewDatabase(t), "TABLE notes")).To(BeEquivalentTo(1))
		g.Expect(first.runs.Load()).To(BeEquivalentTo(1))
	})

	t.Run("half a migration is never copied", func(t *testing.T) {
		g := NewWithT(t)
		whole := &schema{sql: "CREATE TABLE half (); CREATE TABLE rest ()"}
		broken := closeAfter(t, NewSharedPostgresTemplate(server, whole.files(), func(ctx context.Context, dsn string) error {
			return errors.Join(execSQL(ctx, dsn, "CREATE TABLE half ()"), errors.New("cut off"))
		}))
		g.Expect(spy.Run(t, func(t *spy.T) { broken.NewDatabase(t) })).To(failWith("cut off"))
		g.Expect(queryOne(t, server, privateDatabases)).To(BeZero())
		g.Expect(execSQL(t.Context(), whole.on(t, server).NewDatabase(t), "TABLE rest")).To(Succeed())
	})

	t.Run("a killed run's copy is dropped, and a live one's is not", func(t *testing.T) {
		g := NewWithT(t)
		const killed = "testutil_killedkilled_1"
		g.Expect(execSQL(t.Context(), server, "CREATE DATABASE "+killed)).To(Succeed())
		notes := &schema{sql: "CREATE TABLE notes ()"}
		live := notes.on(t, server).NewDatabase(t)
		notes.on(t, server).NewDatabase(t)
		g.Expect(execSQL(t.Context(), live, "TABLE notes")).To(Succeed())
		g.Expect(queryOne(t, server, "SELECT count(*) FROM pg_database WHERE datname = '"+killed+"'")).To(BeZero())
	})

	t.Run("bad input fails the test", func(t *testing.T) {
		files := (&schema{}).files()
		wrongPassword := strings.Replace(server, ":shop@", ":secret@", 1)
		for want, template := range map[string]*PostgresTemplate{
			"there are no files":             NewSharedPostgresTemplate(server, fstest.MapFS{}, nil),
			"no such file":                   NewSharedPostgresTemplate(server, os.DirFS("misspelt"), nil),
			"the DSN is not valid":           NewSharedPostgresTemplate("postgres://a:secret@[", files, nil),
			"password authentication failed": NewSharedPostgresTemplate(wrongPassword, files, nil),
		} {
			watched := spy.Run(t, func(t *spy.T) { template.NewDatabase(t) })
			NewWithT(t).Expect(watched).To(failWith(want))
			NewWithT(t).Expect(watched.Logged()).NotTo(ContainSubstring("secret"))
		}
	})
}
