//go:build integration

package containers

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
)

const templateDatabase = "migrated_template"

var errTemplateClosed = errors.New("the Postgres template is closed: call Close after the last test")

// PostgresTemplate gives each test a migrated database of its own, all in one container.
// It is safe for parallel tests.
type PostgresTemplate struct {
	migrate func(ctx context.Context, dsn string) error

	mu       sync.Mutex
	owner    *owner
	err      error // why there will be no more databases
	endpoint string
	admin    *pgxpool.Pool
	clones   int
}

// NewPostgresTemplate returns a template that migrate will fill, once. Nothing starts
// before the first NewDatabase, so the result can be a package variable. Call Close
// after the last test, usually from TestMain. A nil migrate gives empty databases.
func NewPostgresTemplate(migrate func(ctx context.Context, dsn string) error) *PostgresTemplate {
	return &PostgresTemplate{migrate: migrate}
}

// NewDatabase copies the template and returns the copy's DSN. The copy is dropped when
// the test ends, after the server's logs are shown if the test failed.
func (p *PostgresTemplate) NewDatabase(t testing.TB) string {
	t.Helper()
	name, err := p.reserve(t)
	if err != nil {
		t.Fatalf("%v", err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			p.owner.showLogs(t)
		}
		// FORCE ends the connections that the test left open.
		if err := p.exec("DROP DATABASE IF EXISTS " + name + " WITH (FORCE)"); err != nil && !p.closed() {
			t.Errorf("drop the database %s: %v", name, err)
		}
	})
	if err := p.exec("CREATE DATABASE " + name + " TEMPLATE " + templateDatabase); err != nil {
		t.Fatalf("copy the Postgres template: %v", err)
	}
	return postgresDSN(p.endpoint, name)
}

// Close removes the container, if one was started. It may be called repeatedly.
func (p *PostgresTemplate) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.err = errTemplateClosed
	if p.admin != nil {
		p.admin.Close()
	}
	if p.owner == nil {
		return nil
	}
	return p.owner.removeAll()
}

func (p *PostgresTemplate) closed() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return errors.Is(p.err, errTemplateClosed)
}

// reserve returns the name of the next copy. The first call also prepares the template.
func (p *PostgresTemplate) reserve(t testing.TB) (string, error) {
	t.Helper()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.owner == nil && p.err == nil {
		p.owner = &owner{engine: requireEngine(t), testName: t.Name()}
		// This error remains if migrate panics or calls t.Fatal.
		p.err = fmt.Errorf("the Postgres template's migration did not return: see %s", t.Name())
		p.err = p.prepare(t)
		if p.err != nil {
			p.owner.showLogs(t)
		}
	}
	p.clones++
	return fmt.Sprintf("test_%d", p.clones), p.err
}

func (p *PostgresTemplate) prepare(t testing.TB) error {
	t.Helper()
	ctx := context.WithoutCancel(t.Context())
	server, err := startTimed(ctx, t, p.owner, postgresBackend, startPostgres)
	if err != nil {
		return err
	}
	if err := p.createTemplate(ctx, server); err != nil {
		return fmt.Errorf("create the Postgres template: %w", err)
	}
	if p.migrate != nil {
		if err := p.migrate(t.Context(), postgresDSN(p.endpoint, templateDatabase)); err != nil {
			return fmt.Errorf("migrate the Postgres template: %w", err)
		}
	}
	// Postgres cannot copy a database that has a session, and migrate may have left a pool open.
	err = errors.Join(
		p.exec("ALTER DATABASE "+templateDatabase+" ALLOW_CONNECTIONS false"),
		p.exec("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '"+templateDatabase+"'"),
	)
	if err != nil {
		return fmt.Errorf("seal the Postgres template: %w", err)
	}
	return nil
}

func (p *PostgresTemplate) createTemplate(ctx context.Context, server PostgresFixture) (err error) {
	p.endpoint, err = server.Container.PortEndpoint(ctx, postgresPort, "")
	if err != nil {
		return err
	}
	p.admin, err = pgxpool.New(ctx, server.DSN)
	if err != nil {
		return err
	}
	return p.exec("CREATE DATABASE " + templateDatabase)
}

func (p *PostgresTemplate) exec(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), startupTimeout)
	defer cancel()
	_, err := p.admin.Exec(ctx, statement)
	return err
}
