//go:build integration

package containers

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"testing"

	"golang.org/x/mod/sumdb/dirhash"
)

var errTemplateClosed = errors.New("the Postgres template is closed: call Close after the last test")

// PostgresTemplate gives each test a migrated database of its own, all on one server.
// It is safe for parallel tests.
//
// If the migration fails, so does every test that asks for a database. Roles belong to the
// server, so the tests share them. Postgres does not copy ALTER DATABASE ... SET or
// database-level grants.
type PostgresTemplate struct {
	migrate func(ctx context.Context, dsn string) error
	// serverDSN and migrations are set for a template on a server that others share.
	serverDSN  string
	migrations fs.FS

	mu       sync.Mutex
	err      error  // why there will be no more databases
	owner    *owner // nil unless the server is a container of the template's own
	server   *postgresServer
	database string // the template's name, once it is complete
}

// NewPostgresTemplate returns a template that migrate will fill, once, in a container. Nothing
// starts before the first NewDatabase, so the result can be a package variable. Call Close
// after the last test, usually from TestMain. A nil migrate gives empty databases.
func NewPostgresTemplate(migrate func(ctx context.Context, dsn string) error) *PostgresTemplate {
	return &PostgresTemplate{migrate: migrate}
}

// NewSharedPostgresTemplate returns a template on a running server, where the role in serverDSN
// may create databases. The template is named by a hash of the files in migrations, and stays on
// the server. So migrate runs once for all packages and runs, until one of those files changes.
//
// With an empty serverDSN, this is [NewPostgresTemplate]. Otherwise:
//
//   - serverDSN is a URL or a list of keyword=value settings. The server must be Postgres 13
//     or later, with no connection pooler in between. This needs no Docker, and no call of
//     Close.
//   - Packages that start together wait for the one that migrates. A migration that fails or
//     is killed leaves no template.
//   - Only the role and the files are hashed. If migrate also has steps in Go, embed their
//     source too.
//   - The next run drops the copies that a killed run left. Templates of older migrations
//     stay. They are named testutil_template_*, and can be dropped whenever no test is
//     running.
func NewSharedPostgresTemplate(
	serverDSN string, migrations fs.FS, migrate func(ctx context.Context, dsn string) error,
) *PostgresTemplate {
	return &PostgresTemplate{migrate: migrate, serverDSN: serverDSN, migrations: migrations}
}

// NewDatabase copies the template and returns the copy's DSN. The copy is dropped when
// the test ends, after the container's logs are shown if the test failed.
func (p *PostgresTemplate) NewDatabase(t testing.TB) string {
	t.Helper()
	if err := p.prepareOnce(t); err != nil {
		t.Fatalf("%v", err)
	}
	name := p.server.newName()
	t.Cleanup(func() {
		if t.Failed() {
			p.showLogs(t)
		}
		if err := p.server.drop(name); err != nil && !p.closed() {
			t.Errorf("drop the database %s: %v", name, err)
		}
	})
	if err := p.server.exec("CREATE DATABASE " + name + " TEMPLATE " + p.database); err != nil {
		t.Fatalf("copy the Postgres template: %v", err)
	}
	return p.server.dsnOf(name)
}

// Close ends the template's connections, and removes its container if it started one.
// It may be called repeatedly.
func (p *PostgresTemplate) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.err = errTemplateClosed
	if p.server != nil {
		p.server.close()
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

func (p *PostgresTemplate) showLogs(t testing.TB) {
	t.Helper()
	if p.owner != nil {
		p.owner.showLogs(t)
	}
}

func (p *PostgresTemplate) prepareOnce(t testing.TB) error {
	t.Helper()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.database != "" || p.err != nil {
		return p.err
	}
	if p.serverDSN == "" {
		p.owner = &owner{engine: requireEngine(t), testName: t.Name()}
	}
	// This error remains if migrate panics or calls t.Fatal.
	p.err = fmt.Errorf("the Postgres template's migration did not return: see %s", t.Name())
	p.err = p.prepare(t)
	if p.err != nil {
		p.showLogs(t)
	}
	return p.err
}

func (p *PostgresTemplate) prepare(t testing.TB) error {
	t.Helper()
	dsn, version, err := p.locate(t)
	if err != nil {
		return err
	}
	p.server, err = connectPostgres(t.Context(), dsn)
	if err != nil {
		return fmt.Errorf("connect to the Postgres template's server: %w", err)
	}
	if err := p.server.dropLeftovers(t.Context()); err != nil {
		t.Logf("drop the databases of killed runs: %v", err)
	}
	// What a migration creates belongs to the role that ran it, so each role has its own template.
	sum := sha256.Sum256([]byte(p.server.role() + "\x00" + version))
	name := fmt.Sprintf("testutil_template_%x", sum[:12])
	if err := p.server.ensureTemplate(t.Context(), name, p.migrate); err != nil {
		return err
	}
	p.database = name
	return nil
}

// locate returns the template's server, and what tells the template from others on that server.
func (p *PostgresTemplate) locate(t testing.TB) (dsn, version string, err error) {
	t.Helper()
	if p.serverDSN == "" {
		fixture, err := startTimed(context.WithoutCancel(t.Context()), t, p.owner, postgresBackend, startPostgres)
		return fixture.DSN, "", err
	}
	version, err = hashFiles(p.migrations)
	if err != nil {
		return "", "", fmt.Errorf("read the Postgres template's migrations: %w", err)
	}
	return p.serverDSN, version, nil
}

// hashFiles covers the name and content of every file.
func hashFiles(files fs.FS) (string, error) {
	errNone := errors.New("there are no files, so no change could renew the template: pass the migrations' directory")
	if files == nil {
		return "", errNone
	}
	var names []string
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	if len(names) == 0 {
		return "", errNone
	}
	return dirhash.Hash1(names, func(name string) (io.ReadCloser, error) { return files.Open(name) })
}
