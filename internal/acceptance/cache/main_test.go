//go:build integration

// Package cache tests the result cache, the shared cache and --changed.
package cache

import (
	"testing"

	"github.com/plextest/plextest/internal/plextesttest"
)

func TestMain(m *testing.M) { plextesttest.Main(m, plextesttest.PlainBuild) }
