//go:build integration

// Package postgres runs examples/orders, and what plextest init drafts for it, with a real Postgres.
package postgres

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
