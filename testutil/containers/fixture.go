//go:build integration

package containers

import (
	"context"
	"fmt"
	"testing"
	"time"
)

const (
	startupTimeout  = 60 * time.Second
	startAllTimeout = 90 * time.Second

	// plextest reads these attributes for its budget report.
	fixtureAttrPrefix = "plextest.fixture."
	startAllAttr      = "plextest.fixtures"
)

// starter brings up one fixture, making its containers through the owner.
type starter[F any] func(context.Context, *owner) (F, error)

// startForTest starts a fixture that lasts as long as the test.
func startForTest[F any](t testing.TB, b backend, start starter[F]) F {
	t.Helper()
	fixture, err := startTimed(t.Context(), t, ownedBy(t), b, start)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return fixture
}

// startTimed starts a fixture within startupTimeout, and reports how long it took.
func startTimed[F any](ctx context.Context, t testing.TB, o *owner, b backend, start starter[F]) (F, error) {
	t.Helper()
	began := time.Now()
	ctx, cancel := withTimeLimit(ctx, startupTimeout)
	defer cancel()

	fixture, err := start(ctx, o)
	if err != nil {
		return fixture, fmt.Errorf("start %s from %s: %w", b.name, b.image(), err)
	}
	took := time.Since(began).Round(time.Millisecond)
	t.Logf("%s started in %v", b.name, took)
	t.Attr(fixtureAttrPrefix+b.name, took.String())
	return fixture, nil
}

func withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("not ready within %v", limit))
}
