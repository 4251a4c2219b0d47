//go:build integration

// Package manual tests that a reader can follow the README and the walk-through, with a real Postgres.
package manual

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
