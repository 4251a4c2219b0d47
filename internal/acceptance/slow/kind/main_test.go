//go:build integration && full

// Package kind tests the E2E tier on real kind clusters.
package kind

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
