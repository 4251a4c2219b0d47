//go:build integration

// Package scheduling tests shards, --split, retries and --failed.
package scheduling

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.RaceBuild) }
