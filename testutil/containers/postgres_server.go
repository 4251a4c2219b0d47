//go:build integration

package containers

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// postgresServer creates and drops databases on a server that other processes may use too.
type postgresServer struct {
	dsn string
	// id starts the name of each database that only this process uses. It is also the
	// application_name of session, which tells the others that those databases are in use.
	id      string
	session *pgx.Conn
	pool    *pgxpool.Pool
	named   atomic.Int64
}

func connectPostgres(ctx context.Context, dsn string) (*postgresServer, error) {
	config, err := pgxpool.ParseConfig(dsn)
	if err != nil {
		// Neither the DSN nor the parser's error is shown, since both can hold a password.
		return nil, errors.New("the DSN is not valid: write it as postgres://user:password@host:port/database")
	}
	s := &postgresServer{dsn: dsn, id: "testutil_" + strings.ToLower(rand.Text()[:12])}
	config.ConnConfig.RuntimeParams["application_name"] = s.id
	ctx, cancel := withTimeLimit(ctx, startupTimeout)
	defer cancel()
	// An advisory lock holds within one database, so all processes try to meet in the same one.
	for _, database := range []string{"postgres", config.ConnConfig.Database} {
		config.ConnConfig.Database = database
		s.session, err = pgx.ConnectConfig(ctx, config.ConnConfig)
		if err == nil {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	s.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, errors.Join(err, s.session.Close(ctx))
	}
	return s, nil
}

func (s *postgresServer) close() {
	s.pool.Close()
	_ = s.session.Close(context.Background())
}

func (s *postgresServer) role() string { return s.session.Config().User }

func (s *postgresServer) newName() string { return fmt.Sprintf("%s_%d", s.id, s.named.Add(1)) }

// dsnOf returns the server's DSN, in the form that it was given in, with another database.
func (s *postgresServer) dsnOf(database string) string {
	address, err := url.Parse(s.dsn)
	if err != nil || !strings.HasPrefix(address.Scheme, "postgres") {
		// Of two settings with one keyword, the later counts.
		return s.dsn + " dbname=" + database
	}
	address.Path = "/" + database
	if query := address.Query(); query.Has("dbname") || query.Has("database") {
		query.Del("dbname")
		query.Del("database")
		address.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	}
	return address.String()
}

func (s *postgresServer) exec(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), startupTimeout)
	defer cancel()
	_, err := s.pool.Exec(ctx, statement)
	return err
}

// drop also ends the connections that a test left open.
func (s *postgresServer) drop(database string) error {
	return s.exec("DROP DATABASE IF EXISTS " + database + " WITH (FORCE)")
}

// dropLeftovers drops this role's databases whose process is gone, and that nobody is connected to.
func (s *postgresServer) dropLeftovers(ctx context.Context) error {
	// CollectRows returns the error of the query too.
	rows, _ := s.session.Query(ctx, `
		SELECT datname FROM pg_database d
		WHERE datname ~ '^testutil_[a-z2-7]{12}_[0-9]+$' AND pg_get_userbyid(datdba) = current_user AND NOT EXISTS (
			SELECT FROM pg_stat_activity a
			WHERE a.application_name = substring(d.datname FROM '(.*)_') OR (a.datid = d.oid AND a.usename IS NOT NULL))`)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for _, name := range names {
		err = errors.Join(err, s.exec("DROP DATABASE IF EXISTS "+name))
	}
	return err
}

// ensureTemplate makes the template unless it exists. The lock makes other processes wait for it.
func (s *postgresServer) ensureTemplate(
	ctx context.Context, name string, migrate func(context.Context, string) error,
) error {
	if _, err := s.session.Exec(ctx, "SELECT pg_advisory_lock(hashtext($1))", name); err != nil {
		return fmt.Errorf("wait for another process to make the Postgres template: %w", err)
	}
	// If this fails, the session has ended, and its lock with it.
	defer func() { _, _ = s.session.Exec(context.WithoutCancel(ctx), "SELECT pg_advisory_unlock_all()") }()
	if s.has(ctx, name) {
		return nil
	}
	// The database gets its name last, so one with that name is always complete.
	staging := s.newName()
	if err := s.exec("CREATE DATABASE " + staging); err != nil {
		return fmt.Errorf("create the Postgres template: %w", err)
	}
	// A later process drops what this cannot.
	defer func() { _ = s.drop(staging) }()
	if migrate != nil {
		if err := migrate(ctx, s.dsnOf(staging)); err != nil {
			return fmt.Errorf("migrate the Postgres template: %w", err)
		}
	}
	// A process whose lock is in another database can have finished first.
	if err := s.publish(staging, name); err != nil && !s.has(ctx, name) {
		return fmt.Errorf("complete the Postgres template: %w", err)
	}
	return nil
}

// has is false on an error too, which the next statement then meets.
func (s *postgresServer) has(ctx context.Context, database string) bool {
	return s.session.QueryRow(ctx, "SELECT 1 FROM pg_database WHERE datname = $1", database).Scan(new(int)) == nil
}

// publish closes a database to sessions, since Postgres cannot copy one that has any, and renames it.
func (s *postgresServer) publish(staging, name string) error {
	for _, statement := range []string{
		"ALTER DATABASE " + staging + " ALLOW_CONNECTIONS false",
		// The migration may have left a pool open.
		"SELECT pg_terminate_backend(pid) FROM pg_stat_activity " +
			"WHERE backend_type = 'client backend' AND datname = '" + staging + "'",
		"ALTER DATABASE " + staging + " RENAME TO " + name,
	} {
		if err := s.exec(statement); err != nil {
			return err
		}
	}
	return nil
}
