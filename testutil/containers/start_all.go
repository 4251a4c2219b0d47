//go:build integration

package containers

import (
	"context"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// Fixtures holds what [StartAll] starts.
type Fixtures struct {
	Postgres  PostgresFixture
	SpiceDB   SpiceDBFixture
	NATS      NATSFixture
	OpenBao   OpenBaoFixture
	SeaweedFS SeaweedFSFixture
}

// StartAll starts the five [Fixtures] at the same time, within 90 seconds. If one
// fails, the test fails without waiting for the others to be ready, and all are removed.
// It reports the time in the test attribute plextest.fixtures.
func StartAll(t *testing.T) Fixtures {
	t.Helper()
	return startAll(t)
}

func startAll(t testing.TB) Fixtures {
	t.Helper()
	var all Fixtures
	startTogether(t,
		into(&all.Postgres, postgresBackend, startPostgres),
		into(&all.SpiceDB, spiceDBBackend, spiceDBConfig{}.start),
		into(&all.NATS, natsBackend, startNATS),
		into(&all.OpenBao, openBaoBackend, startOpenBao),
		into(&all.SeaweedFS, seaweedFSBackend, startSeaweedFS),
	)
	return all
}

// startJob starts one fixture of any type.
type startJob func(context.Context, testing.TB, *owner) error

func into[F any](fixture *F, b backend, start starter[F]) startJob {
	return func(ctx context.Context, t testing.TB, o *owner) (err error) {
		*fixture, err = startTimed(ctx, t, o, b, start)
		return err
	}
}

func startTogether(t testing.TB, jobs ...startJob) {
	t.Helper()
	o := ownedBy(t)
	began := time.Now()
	ctx, cancel := withTimeLimit(t.Context(), startAllTimeout)
	defer cancel()

	group, ctx := errgroup.WithContext(ctx)
	for _, job := range jobs {
		group.Go(func() error { return job(ctx, t, o) })
	}
	if err := group.Wait(); err != nil {
		t.Fatalf("%v", err)
	}
	t.Attr(startAllAttr, time.Since(began).Round(time.Millisecond).String())
}
